"""Describes a study's aim, data, estimands, methods and measures, as Morris, White and Crowther advise."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from fishmort.report.text import cell_text, listed
from fishmort.study.distributions import Distribution
from fishmort.study.entries import Entry
from fishmort.study.report import glossary
from fishmort.study.report.tables import StudyTables

MOST_NAMED = 6
MEASURES = (
    "Bias is the mean of the errors, each an estimate less its true value. The median absolute error is a "
    "typical miss. Coverage is how often the 95% interval holds the truth. Every fit counts, and each "
    "measure has its Monte Carlo error."
)


def _defined(meanings: Mapping[str, str]) -> str:
    return " ".join(f"“{name}” is {meaning}." for name, meaning in meanings.items())


def _meaning(entry: Entry) -> str:
    own = f"your function {entry.use}" if entry.label else "your own function"
    meaning = glossary.ESTIMATORS.get(entry.use, own)
    given = listed(
        f"{name} {json.dumps(value, ensure_ascii=False)}" for name, value in entry.arguments.items()
    )
    return f"{meaning}, with {given}" if given else meaning


def _values(values: Sequence[Any]) -> str:
    texts = list(dict.fromkeys(map(cell_text, values)))
    return ", ".join(texts) if len(texts) <= MOST_NAMED else f"{len(texts)} values"


def _simulated(tables: StudyTables) -> str:
    study = tables.study
    axes = [axis for axis in tables.informative(study.axes) if axis not in (*tables.strengths, "scenario")]
    grid = [
        f"{axis.replace('_', ' ')} {_values([each.labels[axis] for each in study.scenarios])}"
        for axis in axes
    ]
    grid += [f"{count} named cases"] if (count := len(study.config.scenarios)) > 1 else []
    sentences = [study.model.description]
    drawn = {getattr(each.settings, "M", None) for each in study.scenarios}
    if len(drawn) == 1 and isinstance(M := drawn.pop(), Distribution) and M.min < M.max:
        sentences.append(f"Each has its own M, from {M.min:g} to {M.max:g} a year.")
    each = f" in each of {len(study.scenarios):,} scenarios" if len(study.scenarios) > 1 else ""
    within = f" ({'; '.join(grid)})" if grid else ""
    sentences.append(f"There are {study.config.replicates:,}{each}{within}.")
    return " ".join(sentences)


def design(tables: StudyTables, aim: str) -> dict[str, str]:
    """Describe the study, as a short paragraph under each heading."""
    study = tables.study
    strategies = list(dict.fromkeys(method.strategy for method in study.methods))
    estimands = listed(glossary.PARAMETERS.get(name, name) for name in tables.fits.parameters)
    estimands = estimands.replace(", alpha and beta", ", and selectivity (alpha and beta)")
    return {
        "Aim": aim,
        "Simulated": _simulated(tables),
        "Sampled": _defined({name: glossary.STRATEGIES[name][1] for name in strategies}),
        "Fitted": _defined({entry.name: _meaning(entry) for entry in study.config.estimators}),
        "Estimated": f"The fits estimate {estimands or 'nothing whose truth is known'}.",
        "Judged": MEASURES,
    }
