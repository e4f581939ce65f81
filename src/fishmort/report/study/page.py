"""A study's report.html and findings.txt."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import yaml

from fishmort.files import write_text
from fishmort.numerics.status import STATUSES
from fishmort.report.page import Code, Front, Picture, Section, Table, page
from fishmort.report.study.catalogue import caption_file, figures_of, topics_of
from fishmort.report.study.tables import Tables, module_of
from fishmort.report.text import cell_text
from fishmort.study import store
from fishmort.study.config import Study

MEASURES = {
    "bias": "bias",
    "median_error": "median error",
    "median_abs_error": "median |error|",
    "empirical_se": "empirical SE",
    "model_se": "model SE",
    "rmse": "RMSE",
    "coverage": "coverage",
    "abs_error_difference": "mean difference in |error|",
    "closer": "share closer",
}
GUIDE = (
    "An error is an estimate less its true value. Monte Carlo standard errors are in brackets. A few "
    "uninformative samples can dominate the bias, the standard errors and the RMSE, so read the medians "
    "beside them. performance.csv holds every digit."
)


def _readable(rows: pd.DataFrame, before: list[str], after: list[str]) -> pd.DataFrame:
    """Each measure in one column with its error."""
    shown = {name: rows[name] for name in before}
    for name, title in MEASURES.items():
        if name in rows:
            pairs = zip(rows[name], rows[f"{name}_mcse"], strict=True)
            shown[title] = [
                cell_text(float(f"{value:.3g}")) + (f" ({error:.2g})" if error == error else "")
                for value, error in pairs
            ]
    return pd.DataFrame(shown | {name.replace("_", " "): rows[name] for name in after})


def _performance(tables: Tables) -> Iterator[str | Table]:
    yield GUIDE
    method = ["strategy", "estimator"] if len(tables.study.config.estimators) > 1 else ["strategy"]
    levels = {"summary": tables.fits.summary_axes, "scenario": tables.study.axes}
    if tables.fits.summary_axes == tables.study.axes:
        del levels["scenario"]
    for level, every in levels.items():
        axes = tables.telling(every)
        for position, parameter in enumerate(tables.fits.parameters):
            rows = tables.performance
            rows = rows[(rows["level"] == level) & (rows["parameter"] == parameter)].sort_values(
                method, kind="stable"
            )
            table = _readable(rows, [*method, *axes], ["fits", *STATUSES, "without_interval"])
            caption = (
                f"{parameter}, by {'full scenario' if level == 'scenario' else ', '.join([*method, *axes])}"
            )
            yield Table(table, caption, folded=level == "scenario" or position > 0 or len(table) > 40)
    if len(tables.paired):
        before = [
            *tables.telling(tables.fits.summary_axes),
            "parameter",
            "estimator",
            "strategy",
            "other_estimator",
            "other_strategy",
        ]
        caption = "Paired differences, replicate by replicate. Below 0 favours the first estimator."
        yield Table(_readable(tables.paired, before, ["pairs", "unpaired", "winner"]), caption, folded=True)
    yield Table(tables.cost, "Fits by status, and their cost in CPU milliseconds.")
    if messages := tables.fits.messages():
        commonest = sorted(messages.items(), key=lambda item: -item[1])[:20]
        yield Table(pd.DataFrame(commonest, columns=["message", "fits"]), "The commonest messages.")


def _findings(tables: Tables) -> list[str]:
    study = tables.study
    found = [sentence for topic in topics_of(study) for sentence in module_of(topic).findings(tables)]
    size = (
        f"{len(study.scenarios):,} scenario{'s' * (len(study.scenarios) > 1)} x {study.config.replicates:,}"
    )
    return [*found, f"{size} replicate{'s' * (study.config.replicates > 1)} gave {tables.tally()}."]


def write_report(study: Study, outdir: Path) -> None:
    tables, about = Tables(study, outdir), store.about(outdir / "fits.parquet")
    pictures = [
        Picture(
            (outdir / "figures" / f"{name}.png").read_bytes(),
            f"Figure {n}. {caption_file(name).read_text().strip()}",
        )
        for n, name in enumerate(figures_of(study), start=1)
    ]
    versions = {"fishmort": about["version"], "model code": about["model_code"], **about["libraries"]}
    settings = {key: value for key, value in study.document.items() if key not in ("outdir", "slurm")}
    modules = [module_of(topic) for topic in topics_of(study)]
    sections = [
        Section("Figures", pictures),
        *(
            section
            for module in modules
            if hasattr(module, "sections")
            for section in module.sections(tables)
        ),
        Section("Performance", list(_performance(tables))),
        Section(
            "Config",
            [
                "Save this as a file, and fishmort run FILE repeats the study.",
                Code(
                    yaml.safe_dump(settings, sort_keys=False, default_flow_style=None, allow_unicode=True),
                    "The study file",
                ),
            ],
        ),
        Section(
            "Versions",
            [Table(pd.DataFrame(versions.items(), columns=["software", "version"]), "What made the fits.")],
        ),
    ]
    findings = _findings(tables)
    front = next(
        (module.front(tables) for module in modules if hasattr(module, "front")), Front("Simulation study")
    )
    write_text(outdir / "report.html", page(front, findings, sections))
    lines = (textwrap.fill(finding, 100, initial_indent="- ", subsequent_indent="  ") for finding in findings)
    write_text(outdir / "findings.txt", "\n".join(filter(None, [front.lead, *lines])) + "\n")
