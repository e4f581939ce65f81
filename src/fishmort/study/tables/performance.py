"""The tables that summarise fits.parquet."""

from itertools import combinations, product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fishmort.files import csv_text
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import STATUSES
from fishmort.outputs.folder import OutputFolder
from fishmort.study.tables import store
from fishmort.study.tables.fits_columns import FitsColumns
from fishmort.study.tables.measures import NONE, mean, measures, median, of_own_intervals, share, with_errors

DECISIVE = 2.0  # Monte Carlo standard errors by which a method must lead to win
UNDECIDED = "undecided"  # in place of a winner


def _method(fits: FitsColumns, position: int, prefix: str = "") -> dict[str, str]:
    method = fits.study.methods[position]
    return {f"{prefix}strategy": method.strategy, f"{prefix}estimator": method.estimator}


def _counts(status: Any) -> dict[str, int]:
    counts = np.bincount(status.ravel(), minlength=len(STATUSES)).tolist()
    return {"fits": status.size, **dict(zip(STATUSES, counts, strict=True))}


def _measured(truth: Floats, estimate: Floats, se: Floats, *ends: Floats) -> dict[str, float]:
    """The measures of some fits. `ends` are those of their own intervals, if the study has any."""
    found = measures(truth, estimate, se)
    if len(ends) < 2:
        return found | with_errors(dict.fromkeys(("interval_coverage", "median_interval_width"), NONE))
    if (stated := ends[0] <= ends[1]).any():
        found["without_interval"] = int((~stated).sum())
    return found | of_own_intervals(truth, *ends)


def performance(fits: FitsColumns) -> pd.DataFrame:
    """The table of measures, with a row for each parameter, method and group of scenarios.

    At the `level` "scenario" each scenario is a group, and "summary" pools over cohorts and ages.
    """
    levels = {"summary": fits.summary_axes, "scenario": fits.study.axes}
    rows = []
    # If every fit failed there is no parameter, but the failures are still counted.
    for parameter in fits.parameters or [""]:
        columns = [fits[f"{parameter}_{part}"] for part in ("true", "hat", "se")]
        ends = [fits[name] for name in (f"{parameter}_lower", f"{parameter}_upper") if name in fits.names]
        methods = (fits.methods_of(columns[1]) if parameter else []) or range(len(fits.study.methods))
        for level, axes in levels.items():
            for labels, scenarios in fits.groups(axes):
                rows += [
                    {"level": level, **dict.fromkeys(fits.study.axes), **labels, **_method(fits, method)}
                    | {"parameter": parameter, **_counts(fits.status[:, scenarios, method])}
                    | _measured(*(column[:, scenarios, method].ravel() for column in (*columns, *ends)))
                    for method in methods
                ]
    table = pd.DataFrame(rows).sort_values("level", ascending=False, kind="stable", ignore_index=True)
    whole = [axis for axis, label in fits.study.scenarios[0].labels.items() if type(label) is int]
    return table.astype(dict.fromkeys(whole, "Int64"))


def _pair(fits: FitsColumns, first: int, second: int, differences: Floats) -> dict[str, Any]:
    known = differences[np.isfinite(differences)]
    lead, error = mean(known)
    leader = fits.study.methods[first if lead < 0 else second].estimator
    named = {
        "abs_error_difference": (lead, error),
        "median_abs_error_difference": median(known),
        "closer": share(int((known < 0).sum()), known.size),
    }
    return (
        {**_method(fits, first), **_method(fits, second, "other_")}
        | {"pairs": known.size, "unpaired": differences.size - known.size, **with_errors(named)}
        | {"winner": leader if abs(lead) > DECISIVE * error else UNDECIDED}
    )


def paired(fits: FitsColumns) -> pd.DataFrame:
    """Differences in absolute error on the same populations. Below 0 favours the first estimator."""
    methods, groups, rows = fits.study.methods, fits.groups(fits.summary_axes), []
    for parameter in fits.parameters if len(fits.study.estimators) > 1 else []:
        misses = np.abs(fits[f"{parameter}_hat"] - fits[f"{parameter}_true"])
        pairs = list(combinations(fits.methods_of(misses), 2))
        for (labels, scenarios), (first, second) in product(groups, pairs):
            if methods[first].estimator != methods[second].estimator:
                differences = (misses[:, scenarios, first] - misses[:, scenarios, second]).ravel()
                rows.append({**labels, "parameter": parameter} | _pair(fits, first, second, differences))
    example = {**groups[0][0], "parameter": ""} | _pair(fits, 0, 0, np.empty(0))
    return pd.DataFrame(rows) if rows else pd.DataFrame([example])[:0]


def cost(fits: FitsColumns, seconds: list[float]) -> pd.DataFrame:
    """The table of each method's fits by status, and of their CPU time.

    That time is kept out of fits.parquet, whose rows are the same in every run.
    """
    return pd.DataFrame(
        _method(fits, method)
        | _counts(fits.status[:, :, method])
        | {"cpu_ms_per_fit": 1000 * spent / fits.study.populations}
        for method, spent in enumerate(seconds)
    )


def write_summaries(fits: FitsColumns, outdir: Path) -> None:
    """Write the tables `performance`, `paired` and `cost`, each as Parquet and as CSV."""
    about, folder = store.about(fits.path), OutputFolder(outdir, "study")
    tables = {
        "performance": performance(fits),
        "paired": paired(fits),
        "cost": cost(fits, about["seconds"]),
    }
    for name, table in tables.items():
        arrow = pa.Table.from_pandas(table, preserve_index=False)
        # Before pandas 3, a column of text has no type until it has a row.
        fields = [each.with_type(pa.string()) if each.type == pa.null() else each for each in arrow.schema]
        arrow = arrow.cast(pa.schema(fields, arrow.schema.metadata))
        with folder.writing(f"{name}.parquet") as temporary:
            store.write(temporary, arrow.schema, [arrow], {"config": about["config"]})
        folder.write(f"{name}.csv", csv_text(table))
