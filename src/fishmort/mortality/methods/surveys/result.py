"""What `fishmort.fit` returns for catch and surveys at age."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import pandas as pd

from fishmort.kernels.surveys.results import SurveyOptimum
from fishmort.mortality.methods.surveys.peels import mohns_rho
from fishmort.mortality.methods.surveys.structures import Structure
from fishmort.mortality.result import Fit
from fishmort.readers.assessed.stock import AssessedStock

IN_SUMMARY = ("structures", "advice", "decisions", "pull", "refits", "by_year")


@dataclass(frozen=True)
class AssumedM:
    """The M of adults that an assessment assumes, and whether the data contradict it.

    They do if the 95% intervals of both `surveys` and `surveys_free` exclude it on the same side. A fit by
    `surveys_sam`, or with `compare=False`, judges by its own interval. `contradicted` is None if an interval
    that is needed could not be found.
    """

    M: float
    contradicted: bool | None


class Plausible(NamedTuple):
    """The M to use, its source, and the stock's status at values of M across its interval."""

    source: str
    M: float
    advice: pd.DataFrame


@dataclass(frozen=True, kw_only=True, repr=False)
class SurveyFit(Fit):
    __doc__ = f"""An estimate of natural mortality from catch and surveys at age.

    Look at `status` and `doubts` before you use `M`. If the assumed M differs between ages or years, `M` is
    that of the adults.

    Attributes
    ----------
    assumed : AssumedM or None
        The assumed `M` of adults, and whether it is `contradicted`: True, False, or None with no interval.
    adult_ages, mean_F_ages : (int, int)
        The first and last age of the adults, and of mean F.
    survey_names : list of str
        The surveys in order, so that `survey_1` in a parameter's name is the first of them.
    tables : dict of DataFrame
        "parameters", "fit" and "structures", which has M by each method, and where they apply "by_year",
        "at_age", "fishing_mortality", "profile", "advice", "decisions", "pull", "refits", "retrospective",
        "peels" and "opinions".
    mohns_rho : dict of float
        Mohn's rho of "spawning_biomass", "mean_F" and "recruits", with M held as assumed, or else at its
        estimate. NaN where there is none.
    m_shape_gain : float or None
        With `m_shape`, how much lower the nll is than with the assumed pattern of M.
    structures, plausible
        Internal: the records behind the tables.

    What every fit has
    ------------------
    {Fit.__doc__}"""

    assumed: AssumedM | None
    adult_ages: tuple[int, int]
    mean_F_ages: tuple[int, int]
    data: AssessedStock  # type: ignore[assignment]  # of which shared code needs only `oldest`
    estimate: SurveyOptimum
    structures: dict[str, Structure]
    m_shape_gain: float | None = None
    plausible: Plausible | None = None

    @property
    def mohns_rho(self) -> dict[str, float]:
        """How far the last year's estimates lay above those that later data gave, as a share."""
        return mohns_rho(self.tables.get("peels", pd.DataFrame()))

    @property
    def survey_names(self) -> list[str]:
        """The surveys, in the order of their numbers in the parameters' names."""
        return self.data.survey_names

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        own = {
            name: getattr(self, name) for name in ("survey_names", "adult_ages", "mean_F_ages", "mohns_rho")
        }
        own |= {"assumed": asdict(self.assumed)} if self.assumed else {}
        own |= {} if self.m_shape_gain is None else {"m_shape_gain": self.m_shape_gain}
        shown = [name for name in IN_SUMMARY if name in self.tables]
        return super().summary() | own | {name: self.tables[name].to_dict("records") for name in shown}
