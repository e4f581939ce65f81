"""The options of a fit, as one frozen set that is made where the user's call comes in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from fishmort.concerns import Concern, percent_warnings
from fishmort.errors import InputError
from fishmort.mortality.limits import Limits

if TYPE_CHECKING:
    from fishmort.readers.options import ReadOptions

Selectivity = str | Sequence[float]
Span = tuple[float, float]
USUAL_CATCH_CV = 0.05
MOST_AGEING_CV = 0.99  # above 1 it is refused, and a 1 is likely to mean 1%
ONLY_WITH_SURVEYS = dict.fromkeys(
    ("surveys", "assumed_m", "stock_weights", "maturity", "fbar"),
    "fits ages with effort, and no surveys. The method surveys takes the catch at age and --surveys FILE",
)


@dataclass(frozen=True, kw_only=True)
class MethodTraits:
    """What sets one method apart from the others, for the code that they share.

    `ignores` and `refuses` map the name of an option to the reason why the method cannot use it. A released
    method goes on accepting what it accepted, so it can only ignore those options.
    """

    name: str
    along_cohorts: bool = False  # it fits proportions within cohorts, so one will do, and years are weighted
    fits_catch: bool = False  # the catch is data, with an error
    estimates_errors: bool = False  # so it can bridge gaps, and find a table's effective sample size
    fits_surveys: bool = False  # with the total catch at age, in place of aged fish and effort
    recruitment: bool = True
    # Faults that would make its estimate too high, and too low, as the subject of a sentence.
    raises_M: str = "Other fleets, emigration, or old fish that escape the gear"
    lowers_M: str = "Ages that are read too old, or rising catchability,"
    ignores: Mapping[str, str] = field(default_factory=dict)
    refuses: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """The keywords of `fishmort.fit`, apart from its data. `keywords.py` says what each means."""

    traits: MethodTraits
    # What the data mean.
    catch_unit: str | None = None
    ages: Span | None = None
    years: Span | None = None
    plus_group: bool = False
    no_plus_group: bool = False
    sample_size: float | None = None
    column: Any = None
    where: Any = None
    missing: Any = None
    by: Any = None
    age_length_key: bool = False
    sheet: Any = None
    catch_at_age: bool = False
    first_year: int = 1
    first_age: int = 0
    # The model.
    selectivity: Selectivity = "auto"
    blocks: Sequence[int] = ()
    widths: Sequence[float] = ()
    unweighted: bool = False
    catch_cv: float | None = None
    ageing_cv: float = 0.0
    fix: Mapping[str, float] = field(default_factory=dict)
    bound: Mapping[str, Span] = field(default_factory=dict)
    # What to set beside the fit.
    fbar: Span | None = None
    retro: int = 0
    compare: bool = True
    longevity: float | None = None
    prior: str | Sequence[float] | None = None

    def __post_init__(self) -> None:
        if self.catch_cv is not None and not 1e-3 <= self.catch_cv <= 10:
            raise InputError(f"--catch-cv: must be from 0.001 to 10, but is {self.catch_cv:g}. 5% is 0.05.")
        if not 0 <= self.ageing_cv <= 1:
            raise InputError(f"--ageing-cv: must be from 0 to 1, but is {self.ageing_cv:g}. 5% is 0.05.")

    @classmethod
    def of(cls, traits: MethodTraits, keywords: Mapping[str, Any]) -> "FitOptions":
        """The options among a public function's arguments. One that is None takes its default."""
        given = {
            each.name: keywords[each.name] for each in fields(cls) if keywords.get(each.name) is not None
        }
        copies: dict[str, Any] = {name: dict(given[name]) for name in ("fix", "bound") if name in given}
        return cls(traits=traits, **(given | copies))

    @property
    def method(self) -> str:
        return self.traits.name

    @property
    def limits(self) -> Limits:
        return Limits(self.fix, self.bound)

    @property
    def reading(self) -> "ReadOptions":
        """The options that say how to read a file, as the readers take them."""
        from fishmort.readers.options import ReadOptions

        meaning = self.column, self.where, self.missing, self.by, self.age_length_key, self.no_plus_group
        return ReadOptions.of(*meaning, self.sheet, self.catch_at_age, self.plus_group)

    @property
    def assumed_catch_cv(self) -> float | None:
        """The error in the catch, for a method that does not estimate it. None if the catch is not fitted."""
        return (self.catch_cv or USUAL_CATCH_CV) if self.traits.fits_catch else None

    @property
    def concerns(self) -> list[Concern]:
        """A warning about each CV in use that looks like a percentage."""
        stated = {"--catch-cv": (self.catch_cv or 0, 1.0)} if self.traits.fits_catch else {}
        if self.traits.estimates_errors:
            stated["--ageing-cv"] = self.ageing_cv, MOST_AGEING_CV
            stated |= {
                name: (sd, 1) for name, sd in self.fix.items() if name.startswith(("sd_catch", "sd_F"))
            }
        return [
            Concern("cv_as_percent", warning, f"{name} {value:g} looks like a percentage")
            for name, (value, most) in stated.items()
            for warning in percent_warnings(name, value, most)
        ]

    def _is_set(self, name: str) -> bool:
        value = getattr(self, name)
        if name == "selectivity":  # every method of ages with effort has a logistic curve
            usual = ("auto",) if self.traits.fits_surveys else ("auto", "logistic")
            return not (isinstance(value, str) and value in usual)
        return len(value) > 0 if hasattr(value, "__len__") else bool(value)

    def unusable(self, data: Mapping[str, Any]) -> list[Concern]:
        """Deal with the options and `data` that were given, but that the method cannot use.

        Raises InputError for one that the method refuses, and returns a warning for each that it ignores.
        """
        refuses = {**({} if self.traits.fits_surveys else ONLY_WITH_SURVEYS), **self.traits.refuses}
        ignores = self.traits.ignores
        given = [
            name
            for name in (*refuses, *ignores)
            if (data[name] is not None if name in data else self._is_set(name))
        ]
        flags = {name: f"--{name.replace('_', '-')}" for name in given}
        for name in filter(refuses.__contains__, given):
            raise InputError(
                f"{flags[name]} cannot be used with the method {self.method}, which {refuses[name]}."
            )
        return [
            Concern("option_ignored", f"{flags[name]} was ignored: {self.method} {ignores[name]}.")
            for name in given
        ]
