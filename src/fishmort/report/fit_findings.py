"""A fit to a user's table, in words."""

import math

from fishmort.analysis.model import Fit

CANDIDATE_COLUMNS = ["selectivity", "M", "M_se", "status", "delta_tic"]


def headline(result: Fit) -> str:
    M, status = result.parameters.loc["M"], f"Status: {result.status.replace('_', ' ')}."
    if result.status == "failed":
        return f"{status} The fit did not converge, and there is no estimate."
    if not result.estimate.estimated[0]:
        return f"{status} M is held at {M['estimate']:g} a year."
    if result.status == "not_identified":
        return f"{status} These data cannot separate M from F: {M['estimate']:.3f} is no estimate of M."
    if result.estimate.on_bound[0]:
        return f"{status} M ended on its bound, {M['estimate']:g} a year, which is no estimate."
    return (
        f"{status} M is {M['estimate']:.3f} a year (95% profile interval {M['lower']:.3f} to "
        f"{M['upper']:.3f})."
    )


def details(result: Fit) -> list[str]:
    sample = "weighted by catch, with sandwich standard errors" if result.weighted else "unweighted"
    lines = [
        f"Method: {result.method}, {sample}. Selectivity: {result.selectivity}.",
        f"nll {result.nll:.3f}, AIC {result.aic:.2f}, TIC {result.tic:.2f}"
        + (f", overdispersion {result.overdispersion:.2f}." if math.isfinite(result.overdispersion) else "."),
    ]
    if "candidates" in result.tables and result.estimate.estimated[0]:
        M = result.tables["candidates"]["M"]
        lines.append(f"Over the {M.size} selectivities tried, M ranges from {M.min():.3f} to {M.max():.3f}.")
    return lines
