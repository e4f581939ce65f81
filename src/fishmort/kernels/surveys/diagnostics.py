"""Patterns in a fit's residuals that its errors do not explain."""

import numpy as np

from fishmort.kernels.surveys.results import SurveyOptimum


def patterns(fit: SurveyOptimum) -> dict[str, float]:
    """Two measures of pattern in the residuals, by name.

    `misfit_ages` is the mean square of each fleet's and age's residual over all years together, in which
    noise cancels. `misfit_years` is the correlation between one year's residual at an age and the next
    year's. It counts the year effects as residual, since a run of those is a trend in catchability.
    """
    residuals, years = np.nan_to_num(fit.residuals), np.isfinite(fit.residuals).sum(axis=1)
    by_age = residuals.sum(axis=1)[years > 0] ** 2 / years[years > 0]
    spread = np.hypot(fit.sd, fit.year_effects.std(axis=1)[:, None, None])
    whole = np.nan_to_num((fit.residuals * fit.sd + fit.year_effects[..., None]) / spread)
    runs = (whole[:, 1:] * whole[:, :-1]).sum() / max((whole**2).sum(), 1e-12)
    return {"misfit_ages": float(by_age.mean()), "misfit_years": float(runs)}
