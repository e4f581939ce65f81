"""Measures how far the samples stray from the fit, and the sample size that this implies."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.special import chdtri

from fishmort.assessment.analyses.analysis import Analysis
from fishmort.assessment.inputs.model import AssessmentModel

KINDS = {"size_fit": "sizes", "age_fit": "ages"}
LEAST_YEARS = 3
OVERWEIGHT = 2  # how many times the implied weight a source may have without a warning


def with_fish(rows: pd.DataFrame) -> pd.DataFrame:
    """One fleet's rows of `size_fit` or `age_fit`, with each bin's centre `x`, its `width`, and its fish."""
    if "age" in rows:
        x, width = rows["age"], 1
    else:  # the open last bin counts as wide as the one before
        width = (rows["size_to"] - rows["size_from"]).ffill().fillna(1)
        x = rows["size_from"] + width / 2
    seen, expected = (rows[column] * rows["sample_size"] for column in ("observed", "predicted"))
    return rows.assign(x=x, width=width, seen=seen, expected=expected)


def yearly_means(rows: pd.DataFrame) -> pd.DataFrame:
    """Each year's observed and predicted mean size or age, and the standard error that the model implies.

    The `rows` come from `with_fish`.
    """
    sample = ["year", "sex", "size_from", "size_to"] if "age" in rows else ["year", "sexed"]
    rows = rows.assign(sexed=rows["sex"] != "", mean=rows["predicted"] * rows["x"])
    centre = rows.groupby(sample, dropna=False)["mean"].transform("sum")
    terms = {
        "fish": rows["expected"],
        "observed": rows["seen"] * rows["x"],
        "predicted": rows["expected"] * rows["x"],
        "variance": rows["expected"] * (rows["x"] - centre) ** 2,
    }
    sums = pd.DataFrame(terms).groupby(rows["year"]).sum()
    means = sums[["observed", "predicted"]].assign(se=np.sqrt(sums["variance"]))
    return means.div(sums["fish"], axis="index").assign(fish=sums["fish"])


def by_year_and_bin(rows: pd.DataFrame) -> pd.DataFrame:
    """Pearson residuals of `size_fit` or `age_fit`, with a year's ages pooled over its ranges of size."""
    rows = pd.concat([with_fish(group) for _, group in rows.groupby(["fleet", "component"], sort=False)])
    rows["variance"] = rows["expected"] * (1 - rows["predicted"])
    cells = rows.groupby(["fleet", "component", "sex", "year", "x"], sort=False)
    sums = cells[["seen", "expected", "variance"]].sum()
    residual = (sums["seen"] - sums["expected"]) / np.sqrt(np.maximum(sums["variance"], 1e-10))
    return residual.reset_index(name="residual")


def _francis(model: AssessmentModel, tables: Mapping[str, pd.DataFrame]) -> Iterator[dict[str, object]]:
    """Francis's (2011) method TA1.8: the weight is 1 over the variance of the yearly means' residuals."""
    weights = {source[:3]: weight for source, weight in model.inputs.weights.items()}
    for name, kind in KINDS.items():
        for (fleet, component), rows in (
            tables[name].groupby(["fleet", "component"], sort=False) if name in tables else ()
        ):
            means = yearly_means(with_fish(rows)).query("se > 0")
            variance = ((means["observed"] - means["predicted"]) / means["se"]).var()
            weight = 1 / variance if len(means) >= LEAST_YEARS and variance > 0 else np.nan
            freedom = max(len(means) - 1, 1)
            lower, upper = weight * chdtri(freedom, [0.975, 0.025]) / freedom
            yield {
                "data": kind,
                "fleet": fleet,
                "component": component,
                "years": len(means),
                "sample_size": means["fish"].mean(),
                "effective_sample_size": weight * means["fish"].mean(),
                "weight": weights[kind, fleet, component],
                "implied_weight": weight,
                "lower": lower,
                "upper": upper,
            }


def sample_sizes(model: AssessmentModel, tables: Mapping[str, pd.DataFrame]) -> Analysis:
    """The effective size of each fleet's samples, with a warning where they have too much weight."""
    table = pd.DataFrame(list(_francis(model, tables)))
    warnings = [
        f"The {f'{row.component} {row.data}'.strip()} of {row.fleet} stray as if from "
        f"{row.effective_sample_size:.3g} fish a year, not {row.sample_size:.4g}, so the intervals are too "
        f"narrow. Try weights.fleets.{row.fleet}.{row.data}: {row.implied_weight:.2g}."
        for row in table.itertuples()
        if model.layout.estimated and row.weight > max(row.upper, OVERWEIGHT * row.implied_weight)
    ]
    return Analysis(table.to_dict("records"), {"sample_sizes": table} if len(table) else {}, warnings)
