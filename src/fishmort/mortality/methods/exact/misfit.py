"""Signs that a model does not fit: overdispersion, and an M that rests on selectivity."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishmort.concerns import Concern
from fishmort.mortality.cautions import CLEARLY_BETTER, OVERDISPERSED, about_as_good, widened
from fishmort.mortality.result import Misfit
from fishmort.numerics.status import Z_95


@dataclass(frozen=True)
class Evidence:
    """The evidence on whether an exact method fits the data.

    `M` is M's row of the table of parameters. If several selectivities were tried, `candidates` has a row for
    each. If the user named one, `better` has two rows: the best of all the forms, and then the named one.
    At most one of these two tables is given, and only if M has an interval.
    """

    M: pd.Series
    overdispersion: float
    candidates: pd.DataFrame | None = None
    better: pd.DataFrame | None = None

    @property
    def _overdispersed(self) -> bool:
        return self.overdispersion > OVERDISPERSED

    @property
    def _widening(self) -> float:
        return math.sqrt(self.overdispersion) if self._overdispersed else 1.0

    @property
    def widened(self) -> tuple[float, float] | None:
        """The interval, allowing for overdispersion."""
        return widened(self.M, self.overdispersion) if self._overdispersed else None

    def _rivals(self) -> pd.DataFrame | None:
        """The rival selectivities in order of M, if M differs between them by more than its interval."""
        lower, upper = self.M["lower"], self.M["upper"]
        if self.better is not None:
            moves = (
                self.better["delta_tic"].iloc[1] >= CLEARLY_BETTER
                and not lower <= self.better["M"].iloc[0] <= upper
            )
            return self.better.sort_values("M") if moves else None
        if self.candidates is None:
            return None
        # Only the best age of flat-from competes: the others are a search, not another view of the gear.
        rivals = about_as_good(self.candidates)
        rivals = rivals[~rivals["selectivity"].str.partition(":")[0].duplicated()]
        return rivals.sort_values("M") if rivals["M"].max() - rivals["M"].min() > upper - lower else None

    def misfit(self) -> Misfit | None:
        reasons, wider = [], self.widened
        if self._overdispersed:
            reasons.append(f"overdispersion is {self.overdispersion:.1f}")
        if (rivals := self._rivals()) is not None:
            reasons.append(
                f"the choice of selectivity moves M from {rivals['M'].min():.3f} to {rivals['M'].max():.3f}"
            )
            reach = Z_95 * self._widening * rivals["M_se"].fillna(0)
            ends = [*(wider or self.M[["lower", "upper"]]), *(rivals["M"] - reach), *(rivals["M"] + reach)]
            wider = max(float(np.min(ends)), 0.0), float(np.max(ends))
        return Misfit(reasons, wider) if reasons else None

    def concerns(self) -> list[Concern]:
        warnings, moves = [], "The choice of selectivity moves M by more than its interval"
        if (rivals := self._rivals()) is not None and self.better is not None:
            best = self.better.iloc[0]
            warnings.append(
                f"{moves}: {best['selectivity']} fits better, by {rivals['delta_tic'].max():.0f} in TIC, and "
                f"gives M = {best['M']:.3f}. Compare them with --selectivity auto."
            )
        elif rivals is not None:
            low, high = (
                f"{row['M']:.3f} with {row['selectivity']} (TIC +{row['delta_tic']:.1f})"
                for row in (rivals.iloc[0], rivals.iloc[-1])
            )
            warnings.append(
                f"{moves} ({self.M['lower']:.3f} to {self.M['upper']:.3f}): from {low} to {high}. "
                "Use what you know of the gear to choose."
            )
        concerns = [Concern("selectivity_moves_M", warning) for warning in warnings]
        if self._overdispersed:
            ends = self.widened
            interval = (
                f" Allowing for it, the interval for M is {ends[0]:.3f} to {ends[1]:.3f}." if ends else ""
            )
            warning = (
                f"Overdispersion is {self.overdispersion:.1f}: the samples scatter more than independent "
                "fish would, as with clustered sampling or a wrong model, so the standard errors are too "
                f"small.{interval}"
            )
            concerns.append(Concern("overdispersed", warning))
        return concerns
