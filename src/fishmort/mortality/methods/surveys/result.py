"""What `fishmort.fit` returns for catch and surveys at age."""

from dataclasses import asdict, dataclass
from typing import Any

from fishmort.kernels.surveys.results import SurveyOptimum
from fishmort.mortality.methods.surveys.structures import Structure
from fishmort.mortality.result import Fit
from fishmort.readers.assessed.stock import AssessedStock


@dataclass(frozen=True)
class AssumedM:
    """The M of adults that an assessment assumes, and whether the data contradict it.

    They do if the 95% intervals of both `surveys` and `surveys_free` exclude it on the same side. A fit by
    `surveys_sam`, or with `compare=False`, judges by its own interval. `contradicted` is None if an interval
    that is needed could not be found.
    """

    M: float
    contradicted: bool | None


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
        "fishing_mortality", "profile", "advice", "pull", "refits", "retrospective" and "opinions".
    structures
        Internal: the records behind that table.

    What every fit has
    ------------------
    {Fit.__doc__}"""

    assumed: AssumedM | None
    adult_ages: tuple[int, int]
    mean_F_ages: tuple[int, int]
    data: AssessedStock  # type: ignore[assignment]  # of which shared code needs only `oldest`
    estimate: SurveyOptimum
    structures: dict[str, Structure]

    @property
    def survey_names(self) -> list[str]:
        """The surveys, in the order of their numbers in the parameters' names."""
        return self.data.survey_names

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        own = {name: getattr(self, name) for name in ("survey_names", "adult_ages", "mean_F_ages")}
        own |= {"assumed": asdict(self.assumed)} if self.assumed else {}
        shown = [
            name for name in ("structures", "advice", "pull", "refits", "by_year") if name in self.tables
        ]
        return super().summary() | own | {name: self.tables[name].to_dict("records") for name in shown}
