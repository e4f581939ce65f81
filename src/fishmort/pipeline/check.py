"""`fishmort.check`."""

import shutil
from collections.abc import Callable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import yaml

from fishmort.analysis.fit import fit
from fishmort.analysis.second_opinion import stated_prior
from fishmort.errors import InputError
from fishmort.files import write_text
from fishmort.pipeline import folder
from fishmort.pipeline.apart import run_apart
from fishmort.pipeline.system import require_posix
from fishmort.readers.fishery import Span
from fishmort.readers.stated import Pairs, Words
from fishmort.readers.tables.table import is_path
from fishmort.study.check.design import document
from fishmort.study.check.result import Check, judged
from fishmort.study.check.trials import Trials
from fishmort.study.config import Study, resolve
from fishmort.study.fits_columns import FitsColumns
from fishmort.study.identity import digest

REPLICATES = (2, 100_000)
HEADER = """\
# Your fishery as a simulation study. It needs no other file. To extend it, edit it, or send it to a cluster:
#     fishmort run study.yaml
# The fishery is fitted again at each true M. A scenario that names no M takes the one under settings.
"""
MARK = "# Written by fishmort check, with the digest "
OF_EARLIER_DATA = ("report.html", "findings.txt", "fits.parquet")


def _text(study: dict[str, Any]) -> str:
    body = yaml.safe_dump(study, sort_keys=False, default_flow_style=None, allow_unicode=True, width=200)
    return f"{MARK}{digest(HEADER + body)}\n{HEADER}{body}"


def _make_room(path: Path, text: str) -> list[str]:
    """Clear away what an earlier check left, but never a study that somebody wrote. Returns notes."""
    earlier = path.read_text(encoding="utf-8", errors="replace") if path.exists() else text
    if earlier == text:
        return []
    (first, _, rest), notes = earlier.partition("\n"), []
    if MARK not in earlier:
        raise InputError(f"--out: {path} was not written by fishmort check. Name another folder.")
    if first != MARK + digest(rest):
        kept = path.rename(path.with_name(f"study-edited-{digest(earlier)[:6]}.yaml"))
        notes.append(f"{path} had been edited, so it was kept as {kept.name}.")
    for name in OF_EARLIER_DATA:
        (path.parent / name).unlink(missing_ok=True)
    for name in "replay", "logs":
        shutil.rmtree(path.parent / name, ignore_errors=True)
    return notes


def checked(
    counts: Any,
    described: dict[str, Any],
    out: Path,
    replicates: int,
    seed: int,
    run: Callable[[Study], object],
) -> Check:
    """`described` holds the keywords of `fit`, and `run` runs the study while the folder is held."""
    if not (isinstance(replicates, int) and REPLICATES[0] <= replicates <= REPLICATES[1]):
        raise InputError(
            f"--replicates: must be from {REPLICATES[0]} to {REPLICATES[1]:,}, but is {replicates}."
        )
    fitted = fit(counts, method="state_space", **described)
    longevity, prior = described["longevity"], stated_prior(None, described["prior"])
    opinion: dict[str, Any] = {"prior": [prior.median, prior.log_sd]} if prior else {}
    opinion |= {} if longevity is None else {"longevity": float(longevity)}
    name = Path(counts).name if is_path(counts) else "your data"
    written = document(name, fitted, opinion, {"outdir": str(out), "seed": seed, "replicates": replicates})
    study = resolve(written)
    outdir, text = Path(study.config.outdir), _text(written)
    folder.claim(outdir)
    try:
        notes = _make_room(outdir / "study.yaml", text)
        write_text(outdir / "study.yaml", text)
        run(study)
    finally:
        folder.release(outdir)
    result = judged(Trials(study, FitsColumns(study, outdir / "fits.parquet")))
    return replace(result, outdir=outdir.absolute(), fit=replace(result.fit, notes=result.fit.notes + notes))


def check(
    counts: Any,
    effort: Any = None,
    catch: Any = None,
    *,
    weights: Any = None,
    catch_unit: str | None = None,
    ages: Span | None = None,
    years: Span | None = None,
    plus_group: bool = False,
    sample_size: float | None = None,
    catch_cv: float | None = None,
    ageing_cv: float = 0.0,
    column: Pairs = None,
    where: Pairs = None,
    missing: Words = None,
    by: Words = None,
    age_length_key: bool = False,
    no_plus_group: bool = False,
    longevity: float | None = None,
    prior: str | Sequence[float] | None = None,
    first_year: int = 1,
    first_age: int = 0,
    replicates: int = 100,
    seed: int = 2015,
    out: str | PathLike[str] = "check",
    cores: int | None = None,
    verbose: bool = False,
) -> Check:
    """Fit a fishery, simulate it as fitted, and say whether its M can be trusted.

    The data are given as to `fishmort.fit`. `out` receives study.yaml, the study's tables and report.html.
    """
    described = dict(locals())
    require_posix()
    for name in "counts", "replicates", "seed", "out", "cores", "verbose":
        del described[name]

    def run(study: Study) -> None:
        folder.release(Path(study.config.outdir))  # the other process takes it
        run_apart(study, cores, verbose=verbose)

    return checked(counts, described, Path(out), replicates, seed, run)
