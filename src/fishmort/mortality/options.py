"""The one description of a fit: its files and its options, in groups that the commands share.

A field of a group is a keyword of each public function whose arguments include that group, and reaches
`FitOptions`, a check's study file and a replay's flags with no further code. `keywords.py` says what it
means.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

from fishmort.concerns import Concern, percent_warnings
from fishmort.errors import InputError, suggest
from fishmort.flag_values import Pairs, Words, flag_of, words_of, year_spans
from fishmort.mortality.limits import Limits

if TYPE_CHECKING:
    from fishmort.readers.options import ReadOptions

Selectivity = str | Sequence[float]
Span = tuple[float, float]
M_SHAPES = ("assumed", "constant", "lorenzen")
ASSUMED = "assumed"
USUAL_CATCH_CV = 0.05
MOST_AGEING_CV = 0.99  # above 1 it is refused, and a 1 is likely to mean 1%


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


@dataclass(frozen=True)
class AgeFiles:
    """The data of a fit to aged fish, each as a file, a DataFrame or an array."""

    counts: Any
    effort: Any = None
    catch: Any = None
    _: KW_ONLY
    weights: Any = None


@dataclass(frozen=True, kw_only=True)
class SurveyFiles:
    """What a fit to surveys takes besides `counts`, which is then the catch at age or a whole stock."""

    surveys: Any = None
    assumed_m: Any = None
    stock_weights: Any = None
    catch_weights: Any = None
    maturity: Any = None


@dataclass(frozen=True)
class FitFiles(SurveyFiles, AgeFiles):
    """All the data of a fit, as the user gave them."""

    @classmethod
    def of(cls, arguments: AgeFiles) -> Self:
        """The data among a public function's arguments."""
        return cls(**_given(arguments, cls))

    def each(self) -> list[Any]:
        return list(vars(self).values())


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """What the files mean, and which part of them to use. Reading the data uses these up."""

    catch_unit: str | None = None
    ages: Span | None = None
    years: Span | None = None
    plus_group: bool = False
    no_plus_group: bool = False
    sample_size: float | None = None
    column: Pairs = None
    where: Pairs = None
    missing: Words = None
    by: Words = None
    age_length_key: bool = False
    sheet: Pairs = None
    catch_at_age: bool = False
    first_year: int = 1
    first_age: int = 0


@dataclass(frozen=True, kw_only=True)
class KnownOptions:
    """What the user knows that the data do not show: the size of their errors, and a second opinion on M."""

    ageing_cv: float = 0.0
    catch_cv: float | None = None
    longevity: float | None = None
    prior: str | Sequence[float] | None = None


@dataclass(frozen=True, kw_only=True)
class SurveyMeaning:
    """What the files do not say of their surveys. Reading the data uses these up too."""

    timing: float | Pairs = None
    survey_plus_group: Words = None
    drop_survey: Words = None


@dataclass(frozen=True, kw_only=True)
class SurveyOptions(SurveyMeaning):
    """The options that only a fit to surveys has."""

    fbar: Span | None = None
    closed: Span | Sequence[Span] = ()
    m_shape: str = "assumed"
    spr: float = 40.0


ONLY_WITH_SURVEYS = dict.fromkeys(
    (each.name for each in (*fields(SurveyFiles), *fields(SurveyOptions))),
    "fits ages with effort, and no surveys. The method surveys takes the catch at age and --surveys FILE",
)


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    """The choices of model and of further fits, which `check` makes for itself."""

    selectivity: Selectivity = "auto"
    blocks: Sequence[int] = ()
    widths: Sequence[float] = ()
    unweighted: bool = False
    fix: Mapping[str, float | str] | None = None
    bound: Mapping[str, Span] | None = None
    retro: int | None = None
    compare: bool = True


@dataclass(frozen=True, kw_only=True)
class AllOptions(ModelOptions, SurveyOptions, KnownOptions, FileOptions):
    """Every option of a fit but its method. This is what a study file stores."""

    fix: Mapping[str, float] = field(default_factory=dict)
    bound: Mapping[str, Span] = field(default_factory=dict)
    retro: int = 0

    def stated(self) -> dict[str, Any]:
        """The options that are not at their defaults, by name."""

        def is_stated(value: Any, default: Any) -> bool:
            if hasattr(value, "__len__") and not isinstance(value, str):
                return len(value) > 0
            return bool(value != default)

        defaults = vars(AllOptions())
        return {name: vars(self)[name] for name in defaults if is_stated(vars(self)[name], defaults[name])}


def _given(arguments: object, group: type) -> dict[str, Any]:
    """The arguments that are fields of a group. One that is None takes the group's default, if it has one."""
    names = {each.name for each in fields(group)}
    return {
        name: value
        for name, value in vars(arguments).items()
        if name in names and (value is not None or name == "counts")
    }


@dataclass(frozen=True, kw_only=True)
class FitOptions(AllOptions):
    """The options of a fit, with the `traits` of its method."""

    traits: MethodTraits

    def __post_init__(self) -> None:
        if self.catch_cv is not None and not 1e-3 <= self.catch_cv <= 10:
            raise InputError(f"--catch-cv: must be from 0.001 to 10, but is {self.catch_cv:g}. 5% is 0.05.")
        if not 0 <= self.ageing_cv <= 1:
            raise InputError(f"--ageing-cv: must be from 0 to 1, but is {self.ageing_cv:g}. 5% is 0.05.")
        if self.m_shape not in M_SHAPES:
            raise InputError(f"--m-shape: {self.m_shape} is unknown. {suggest(self.m_shape, M_SHAPES)}")
        if not (isinstance(self.spr, Real) and 1 <= self.spr <= 99):
            raise InputError(f"--spr: must be a percentage from 1 to 99, such as 40, but is {self.spr}.")
        if self.holds_assumed_M and not self.traits.fits_surveys:
            raise InputError(f"--fix M=assumed: the method {self.method} has no assumed M. Give a number.")

    @classmethod
    def of(cls, traits: MethodTraits, arguments: object) -> Self:
        """The options among a public function's arguments, for the method that has these traits."""
        given = _given(arguments, AllOptions)
        copies: dict[str, Any] = {name: dict(given[name]) for name in ("fix", "bound") if name in given}
        copies["closed"] = year_spans(given.get("closed", ()), "--closed")
        return cls(traits=traits, **(given | copies))

    @property
    def method(self) -> str:
        return self.traits.name

    @property
    def holds_assumed_M(self) -> bool:
        """Whether `--fix M=assumed` was given. Reading the stock puts the number in its place."""
        return str(self.fix.get("M")) == ASSUMED

    @property
    def limits(self) -> Limits:
        return Limits(self.fix, self.bound)

    @property
    def reading(self) -> "ReadOptions":
        """The options that say how to read a file, as the readers take them."""
        from fishmort.readers.options import ReadOptions

        meaning = self.column, self.where, self.missing, self.by, self.age_length_key, self.no_plus_group
        of_surveys = self.timing, self.survey_plus_group, self.drop_survey
        return ReadOptions.of(*meaning, self.sheet, self.catch_at_age, self.plus_group, *of_surveys)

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

    def flags(self, whole: bool = False) -> list[str]:
        """The words that give `fishmort fit` these options. If `whole`, those of reading, but no method."""
        stated: dict[str, Any] = {"method": self.method} if self.method != "survival" and not whole else {}
        used_up, as_text = vars(FileOptions()) | vars(SurveyMeaning()), vars(self.reading)
        stated |= {
            name: as_text.get(name, value)
            for name, value in self.stated().items()
            if whole or name not in used_up
        }
        stated |= {
            name: tuple(stated[name])
            for name in ("ages", "years", "fbar", "prior")
            if isinstance(stated.get(name), list)
        }
        return [word for name, value in stated.items() if name != "compare" for word in words_of(name, value)]

    def _is_set(self, name: str) -> bool:
        value = getattr(self, name)
        if name == "selectivity":  # every method of ages with effort has a logistic curve
            usual = ("auto",) if self.traits.fits_surveys else ("auto", "logistic")
            return not (isinstance(value, str) and value in usual)
        return name in self.stated() and (hasattr(value, "__len__") or bool(value) or name == "timing")

    def unusable(self, files: FitFiles) -> list[Concern]:
        """Deal with the options and files that were given, but that the method cannot use.

        Raises InputError for one that the method refuses, and returns a warning for each that it ignores.
        """

        def is_given(name: str) -> bool:
            return vars(files)[name] is not None if name in vars(files) else self._is_set(name)

        refuses = {**({} if self.traits.fits_surveys else ONLY_WITH_SURVEYS), **self.traits.refuses}
        if refused := next(filter(is_given, refuses), None):
            raise InputError(
                f"{flag_of(refused)} cannot be used with the method {self.method}, which {refuses[refused]}."
            )
        return [
            Concern("option_ignored", f"{flag_of(name)} was ignored: {self.method} {reason}.")
            for name, reason in self.traits.ignores.items()
            if is_given(name)
        ]
