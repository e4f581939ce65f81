"""What `fishmort.fit` returns."""

from dataclasses import asdict, dataclass, field
from typing import Any, TypeVar

import pandas as pd

from fishmort.concerns import Concern
from fishmort.mortality.life_history.formulas import Prior, longevity_prior
from fishmort.mortality.options import FitOptions
from fishmort.readers.fishery import Fishery
from fishmort.results import FitResult

UNSEEN_FISHING = (
    "Fishing that is left out of the data, such as another fleet's, is counted as M. "
    "No fit to these data can show it."
)
FLAG_HINT = "flag_hint"  # the code of a premise that says which flag of `fit` removes it


@dataclass(frozen=True)
class Interval:
    """A value of M, per year, and its 95% interval.

    Attributes
    ----------
    estimate : float
        The estimate. For a second opinion, it is the median.
    lower, upper : float
        The ends of the interval, or NaN if there is none.

    Examples
    --------
    >>> import fishmort
    >>> files = fishmort.example("simulated")
    >>> ages, fishery = "simulated/ages.csv", "simulated/fishery.csv"
    >>> result = fishmort.fit(ages, effort=fishery, catch=fishery)
    >>> round(result.M.lower, 2), round(result.M.upper, 2)
    (0.27, 0.34)
    """

    estimate: float
    lower: float
    upper: float

    def __str__(self) -> str:
        interval = "no interval" if self.lower != self.lower else f"{self.lower:.3f} to {self.upper:.3f}"
        return f"{self.estimate:.3f} ({interval})"


@dataclass(frozen=True)
class Misfit:
    """Why a model does not fit the data, and an interval for M that allows for that.

    Attributes
    ----------
    reasons : list of str
        A clause for each sign of misfit.
    widened : (float, float) or None
        The wider 95% interval for M, if one can be given.
    remedy : str
        A clause that says what to try, or "" if there is nothing in particular.

    Examples
    --------
    Claiming ten times as many fish as were aged makes the samples scatter too much:

    >>> import fishmort
    >>> files = fishmort.example("simulated")
    >>> ages, fishery = "simulated/ages.csv", "simulated/fishery.csv"
    >>> fishmort.fit(ages, effort=fishery, catch=fishery, sample_size=6000).misfit.reasons
    ['overdispersion is 8.5']
    """

    reasons: list[str]
    widened: tuple[float, float] | None
    remedy: str = ""  # a clause, if something in particular should be tried


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(FitResult):
    """An estimate of natural mortality, as `fishmort.fit` returns it.

    Look at `status`, `misfit` and `doubts` before you use `M`.

    Attributes
    ----------
    M : Interval
        The estimate from the data alone, per year, with its 95% interval from the profile likelihood.
    status : str
        "converged"; "at_bound", if a parameter ended on a bound; "not_identified", if the data cannot
        separate M from F; or "failed", if no optimum was found.
    parameters : DataFrame
        A row for each parameter, by name, with its `estimate`, `se`, and 95% interval `lower` to `upper`.
        NaN stands where there is none.
    misfit : Misfit or None
        Why the model does not fit, if it does not.
    doubts : list of str
        Clauses that speak against the estimate, besides its status and any misfit.
    warnings : list of str
        What may be wrong, in whole sentences.
    doubt_codes, warning_codes : list of str
        A short name for each doubt and each warning, in the same order. Scripts should test these, since
        the words may change.
    notes : list of str
        How the input was read, and what was chosen for you.
    assumptions : list of str
        What the estimate rests on that the data cannot show.
    outside : Interval or None
        The second opinion, if `longevity` or `prior` was given.
    combined : Interval or None
        M from the data and the second opinion together. The exact methods do not give it.
    conflict : bool or None
        Whether one M for both is rejected at the 5% level. It is None without a second opinion.
    ceiling : Prior or None
        The M of a stock whose longevity is the oldest age in the sample. An estimate above its interval is
        doubted.
    method : str
        The method of the fit.
    selectivity : str
        The form of selectivity that was fitted, or that "auto" chose.
    weighted : bool
        Whether each year's sample was weighted by its catch.
    nll : float
        The negative log-likelihood at the optimum.
    aic, tic : float
        Akaike's and Takeuchi's information criteria. AIC miscounts if the samples are weighted, so compare
        selectivities by TIC. Neither can compare methods.
    overdispersion : float
        How many times as much the samples vary as independent fish would.
    widened : (float, float) or None
        The interval for M, widened by the square root of an overdispersion above 2. The state-space
        interval already allows for it, so that method has None.
    cutoff : float
        The rise in `nll` at the ends of the interval for M.
    M_held, M_on_bound : bool
        Whether M was held at a value, and whether it ended on a bound.
    recruitment : DataFrame or None
        The numbers of each cohort at the first age, if the fit can give them.
    tables : dict of DataFrame
        The tables that `out` writes, by name: "parameters", "fit" and "selectivity", and where they apply
        "candidates", "profile", "fishing_mortality", "fishing", "recruitment", "opinions" and
        "retrospective".
    concerns, premises, options, model, data, fishery
        Internal: the records behind the doubts, warnings and assumptions, the options, and the data as they
        were read. So is any attribute that a method adds for itself, unless the help of its result explains
        it.

    Methods
    -------
    findings()
        What was found, as a list of sentences, the most important first.
    figures()
        Newly drawn Matplotlib figures, by name.
    summary()
        The dict that the command prints with `--json`.

    Examples
    --------
    >>> import fishmort
    >>> files = fishmort.example("simulated")
    >>> ages, fishery = "simulated/ages.csv", "simulated/fishery.csv"
    >>> result = fishmort.fit(ages, effort=fishery, catch=fishery)
    >>> result.selectivity, result.misfit, result.doubts
    ('logistic', None, [])
    >>> round(result.M.estimate, 2)
    0.31
    """

    method: str
    selectivity: str
    weighted: bool
    tic: float
    overdispersion: float
    widened: tuple[float, float] | None  # the interval for M, times the root of a large overdispersion
    cutoff: float  # the rise in nll at the ends of the interval
    notes: list[str]
    M_held: bool
    M_on_bound: bool
    misfit: Misfit | None = None
    concerns: list[Concern] = field(default_factory=list)
    warnings: list[str] = field(init=False)  # those of the concerns
    premises: dict[str, str] = field(default_factory=dict)  # sentences by code, but for `UNSEEN_FISHING`
    assumptions: list[str] = field(init=False)
    outside: Interval | None = None  # from --longevity or --prior
    combined: Interval | None = None
    conflict: bool | None = None
    options: FitOptions
    data: Fishery

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", [each.in_full for each in self.concerns if each.warning])
        object.__setattr__(self, "assumptions", [*self.premises.values(), UNSEEN_FISHING])

    @property
    def model(self) -> FitOptions:
        """Another name for `options`."""
        return self.options

    @property
    def fishery(self) -> Fishery:
        """Another name for `data`."""
        return self.data

    @property
    def warning_codes(self) -> list[str]:
        """A short name for each of the `warnings`."""
        return [each.code for each in self.concerns if each.warning]

    @property
    def doubts(self) -> list[str]:
        """What speaks against the estimate, besides its status and any misfit, as clauses."""
        return [each.doubt for each in self.concerns if each.doubt]

    @property
    def doubt_codes(self) -> list[str]:
        """A short name for each of the `doubts`."""
        return [each.code for each in self.concerns if each.doubt]

    def __repr__(self) -> str:
        return f"<Fit: {self._in_brief()}>"  # whichever method's subclass it is

    def _in_brief(self) -> str:
        state = "does not fit" if self.misfit else "doubtful" if self.doubts else self.status
        return f"{self.method}, {state}, M {self.M}, {len(self.warnings)} warning(s)"

    @property
    def M(self) -> Interval:
        """The estimate of M and its 95% interval, from the data alone."""
        return Interval(*(float(self.parameters[end]["M"]) for end in ("estimate", "lower", "upper")))

    @property
    def ceiling(self) -> Prior | None:
        """The M that life history gives if the oldest age in the sample is the stock's longevity."""
        return longevity_prior(min(self.data.oldest, 500)) if self.data.oldest >= 1 else None

    @property
    def recruitment(self) -> pd.DataFrame | None:
        return self.tables.get("recruitment")

    def summary(self) -> dict[str, Any]:
        names = (
            "method",
            "selectivity",
            "weighted",
            "tic",
            "overdispersion",
            "notes",
            "doubts",
            "doubt_codes",
            "warning_codes",
            "assumptions",
        )
        own = {name: getattr(self, name) for name in names} | {
            "parameters": self.parameters.to_dict("index"),
            "widened_interval": self.widened,
            "misfit": self.misfit and asdict(self.misfit),
        }
        shown = [name for name in ("candidates", "recruitment", "retrospective") if name in self.tables]
        own |= {name: self.tables[name].to_dict("records") for name in shown}
        if self.outside:
            own |= {"outside": asdict(self.outside), "conflict": self.conflict}
            if self.options.traits.estimates_errors:
                own["combined"] = self.combined and asdict(self.combined)
        return super().summary() | own


AnyFit = TypeVar("AnyFit", bound=Fit)
