"""The request files, on which the tables and the figures depend.

Each is named after a hash of all that decides its results. Writing one deletes the last, so going back to an
earlier setting is a change too. A request holds the study, for jobs to read, since a command line cannot hold
a large one.
"""

import json
from collections.abc import Iterable
from pathlib import Path

from fishmort import __version__
from fishmort.files import write_text
from fishmort.numerics.fingerprint import PACKAGE, fingerprint
from fishmort.pipeline.study_folder import HASH
from fishmort.study.bundled import REQUESTS
from fishmort.study.config import Study
from fishmort.study.identity import digest, model_code
from fishmort.study.report.topic import caption_file

# A study that differs from the last in any of these keys is another study, and not more of the same.
DEFINING = ("model", "seed", "grid", "strategies", "estimators", "settings", "scenarios")


def names(study: Study, design_key: str, figures: Iterable[str]) -> dict[str, str]:
    """The file of each kind of request that the study has, by its path within the output folder."""
    config = study.config
    tables = digest(design_key, config.replicates, __version__, fingerprint([PACKAGE / "study" / "tables"]))
    captions = [caption_file(name).read_text() for name in figures]
    drawing = fingerprint([PACKAGE])  # any feature may draw a topic
    case = digest(model_code(), fingerprint([PACKAGE / "examples" / "mullet"])) if config.mullet else ""
    hashes = {
        "tables": tables,
        "figures": digest(tables, config.figures.model_dump(), config.keep_stages, drawing, captions, case),
        "mullet": case,
    }
    return {kind: f"{REQUESTS}/{kind}-{value}.json" for kind, value in hashes.items() if value}


def of_kind(outdir: Path, kind: str) -> list[Path]:
    """The requests of this kind that are in an output folder."""
    return list(outdir.glob(f"{REQUESTS}/{kind}-{HASH}.json"))


def record(study: Study, path: Path) -> None:
    """Write a request if it is new, and delete the one that it replaces.

    This comes before any job is planned, since to Snakemake an input that is missing is not a newer one.
    """
    if not path.exists():
        for earlier in of_kind(path.parents[1], path.name.partition("-")[0]):
            earlier.unlink()
        write_text(path, json.dumps(study.document))


def renew(path: Path) -> None:
    """Have the results of a request made again. Snakemake sees through a small file that is only touched."""
    write_text(path, f" {path.read_text()}")


def changed_keys(study: Study, outdir: Path) -> list[str]:
    """The keys in which the study differs from the one that was last run in this folder."""
    for path in of_kind(outdir, "tables"):
        try:
            last, document = json.loads(path.read_bytes()), study.document
        except ValueError:
            continue
        return [key for key in DEFINING if last.get(key) != document[key]]
    return []
