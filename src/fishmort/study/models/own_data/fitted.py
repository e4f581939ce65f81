"""A user's own fishery, as the state-space model fits it at a given M, with ways to stress or improve it.

The years, effort, sample sizes, gaps, selectivity and recruitment are the fit's. Each replicate draws anew
how F strays from effort, how selectivity drifts, and the errors in the catch and the samples.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import Field, model_validator

from fishmort.estimator import Batch
from fishmort.fishing.ageing import ageing_matrix
from fishmort.fishing.baranov import catch_at_age, numbers_from
from fishmort.fishing.selectivity import domed_logistic
from fishmort.mortality.methods.catalogue import IN_CHECK
from fishmort.numerics.arrays import Floats, Ints
from fishmort.study.contract import OperatingModel
from fishmort.study.models.age_sampling import shares
from fishmort.study.models.own_data.stored_data import OwnData
from fishmort.study.models.own_data.stored_fishery import StoredFishery
from fishmort.study.seeds import Streams

if TYPE_CHECKING:
    from fishmort.kernels.state_space.fitted_stock import FittedStock
    from fishmort.kernels.state_space.model import Bounds
    from fishmort.readers.fishery import Fishery

MOST_CLUSTERING = 0.5


class Fitted(OwnData):
    """The settings of a fishery's check: the fishery, its true M, and each stress and improvement."""

    effort_saturation: float = Field(0.0, ge=-1, le=1)
    sample_multiple: float = Field(1.0, gt=0, le=1000)
    sample_size: int | None = Field(None, ge=1, le=10_000_000)
    exact_effort: bool = False
    fishery: StoredFishery | None = None

    @model_validator(mode="after")
    def _has_a_fishery(self) -> Self:
        if self.model_fields_set and not self.fishery:
            raise ValueError("settings.fishery is missing. fishmort check writes a study that has it.")
        return self

    @property
    def stored(self) -> StoredFishery:
        return self._with_opinion(self.fishery)

    @property
    def source_years(self) -> Ints:
        """The real year that each simulated one copies. Extra years retrace the last ones, backward."""
        return np.pad(np.arange(self.stored.shape[1]), (0, self.extra_years), "reflect")

    @property
    def cells(self) -> int:
        fleets, years, ages = self.stored.shape
        return fleets * (years + self.extra_years) * ages

    def copies(self, sample: Batch) -> Iterator["Fishery"]:
        real = self.stored.as_read().part("year", self.source_years)
        years = real.years[0] + np.arange(real.years.size)
        real = replace(real, years=years, year_labels=list(map(str, years)))
        for counts, effort, catch in zip(sample["counts"], sample["effort"], sample["catch"], strict=True):
            yield real.with_observations(counts, effort, catch)

    def stock(self) -> "FittedStock":
        return _stock(self.stored.model_dump_json(), tuple(self.held.items()), self.M)


@lru_cache(maxsize=4)
def _simplest(text: str, held: tuple[tuple[str, float], ...]) -> "Bounds":
    from fishmort.kernels.state_space.fitted_stock import simplest

    return simplest(StoredFishery.model_validate_json(text).fit(dict(held)).estimate)


@lru_cache(maxsize=64)
def _stock(text: str, held: tuple[tuple[str, float], ...], M: float) -> "FittedStock":
    from fishmort.kernels.state_space.fitted_stock import stock_at

    return stock_at(
        StoredFishery.model_validate_json(text).fit(dict(held)).estimate, _simplest(text, held), M
    )


def _by_fleet(streams: Streams, source: str, fleets: int, years: int) -> Floats:
    """Standard normal numbers `[replicate, fleet, year]`. Extra years leave the earlier ones unchanged."""
    return streams.normal(source, years * fleets).reshape(-1, years, fleets).transpose(0, 2, 1)


def _full_F(s: Fitted, stock: "FittedStock", streams: Streams) -> Floats:
    """Fishing mortality before selectivity, as `[replicate, fleet, year]`."""
    source, fleets = s.source_years, len(stock.creep)
    year, (middle, exact) = (
        np.arange(source.size),
        ((s.stored.shape[1] - 1) / 2, stock.log_F_from_effort[:, source]),
    )
    noise = np.array(
        [streams.autocorrelated(f"F of fleet {n}", year.size, stock.persistence_F[n]) for n in range(fleets)]
    )
    log_F = (
        stock.log_F[:, source]
        + stock.creep[:, None] * (year - source)
        + stock.sd_F[:, None] * noise.swapaxes(0, 1)
    )
    log_F = np.broadcast_to(exact, log_F.shape) if s.exact_effort else log_F
    effort = np.nan_to_num(s.stored.as_read().effort[:, source], nan=1.0)
    relative = np.where(effort > 0, effort / effort.mean(axis=1, keepdims=True), 1)
    return np.asarray(np.exp(log_F + s.extra_creep * (year - middle)) * relative**-s.effort_saturation)


def _selectivity(s: Fitted, stock: "FittedStock", streams: Streams) -> Floats:
    """Selectivity with its drift and dome, as `[replicate, fleet, year, age]`."""
    fleets, years, ages = s.stored.shape
    walk = stock.sd_drift[:, None] * _by_fleet(streams, "drift", fleets, years + s.extra_years).cumsum(axis=2)
    a50, slope, dome = (each[:, None, None] for each in (stock.a50, stock.slope, stock.dome + s.extra_dome))
    return domed_logistic(
        np.arange(1.0, ages + 1), a50, (walk - walk[:, :, [years // 2]])[..., None], slope, dome
    )


def _M_at_age(s: Fitted) -> Floats:
    """Natural mortality at each age. The setting `M` is its value at the mean age of the fish sampled."""
    fishery = s.stored.as_read()
    age = fishery.ages + 0.5
    return np.asarray(
        s.M * (age / np.average(age, weights=np.nansum(fishery.counts, axis=(0, 1)))) ** -s.M_decline
    )


def simulate(s: Fitted, streams: Streams, in_full: bool = False) -> Batch:
    """The true catch at age of each replicate, with the sizes of the errors that its samples will have."""
    stock, count = s.stock(), len(streams)
    F = _full_F(s, stock, streams)[..., None] * _selectivity(s, stock, streams)
    total = F.sum(axis=1)
    Z = _M_at_age(s) + total + s.unseen_fishing * total.mean(axis=1, keepdims=True)
    later = np.exp(
        np.log(stock.recruits).mean() + stock.sd_recruits * streams.normal("recruits", s.extra_years)
    )
    recruits = np.hstack([np.tile(stock.recruits, (count, 1)), later])
    numbers = numbers_from(stock.first_numbers, recruits, Z, s.stored.plus_group)
    truth = {"numbers": numbers, "F_at_age": F, "M_at_age": np.tile(_M_at_age(s), (count, 1))}
    return {
        **(truth if in_full else {}),
        "M_true": np.full(count, s.M),
        "catch_at_age": catch_at_age(numbers[:, None], F, Z[:, None]),
        "recruits": recruits,
        "sd_catch": np.tile(stock.sd_catch, (count, 1)),
        "overdispersion": np.tile(stock.overdispersion, (count, 1)),
    }


def _counts(P: Floats, sizes: Ints, overdispersion: Floats, random: np.random.Generator) -> Floats:
    """Dirichlet-multinomial samples whose variance is `overdispersion[fleet]` times the multinomial's."""
    clustering = np.minimum((overdispersion[:, None] - 1) / np.maximum(sizes - 1, 1), MOST_CLUSTERING)
    clustered = shares(random.gamma(P * (1 / np.maximum(clustering, 1e-12) - 1)[..., None]))
    usable = (clustering > 0)[..., None] & (clustered.sum(axis=2, keepdims=True) > 0)
    return random.multinomial(sizes, np.where(usable, clustered, P)).astype(float)


def sample(population: Batch, s: Fitted, streams: Streams, strategies: Sequence[str]) -> dict[str, Batch]:
    """Draw `counts[fleet, year, age]`, `effort` and `catch`, with NaN where the real data have a gap."""
    real, source, caught = s.stored.as_read(), s.source_years, population["catch_at_age"]
    seen, (fleets, years, _) = ~np.isnan(real.counts[:, source]), caught.shape[1:]
    aged = np.nansum(real.counts[:, source], axis=2)
    sizes = np.where(
        aged > 0, np.maximum(np.round(s.sample_multiple * (s.sample_size or aged)), 1), 0
    ).astype(np.int64)
    read = caught @ ageing_matrix(real.ages, float(np.hypot(s.stored.ageing_cv, s.extra_ageing_cv)))
    replicates = zip(shares(read * seen), population["overdispersion"], streams.each("samples"), strict=True)
    counts = np.array([_counts(P, sizes, overdispersion, random) for P, overdispersion, random in replicates])

    weights = 1 if (known := real.catch_weights) is None else known[source]
    landed = (caught * weights * (seen | ~seen.any(axis=2, keepdims=True))).sum(axis=3)
    landed *= np.exp(population["sd_catch"][..., None] * _by_fleet(streams, "catch error", fleets, years))
    reported = np.asarray(real.catch)[:, source]
    drawn = {
        "counts": np.where(seen, counts, np.nan),
        "effort": np.tile(real.effort[:, source], (len(streams), 1, 1)),
        "catch": np.where(reported > 0, landed, reported),
    }
    return dict.fromkeys(strategies, drawn)


FITTED = OperatingModel(
    settings=Fitted,
    shape=("M",),  # so each M has its own random numbers, and each stress shares those of its M
    data="fishery",
    strategies=("as sampled",),
    defaults={"replicates": 100, "estimators": IN_CHECK},
    description="Copies of your fishery, as it is fitted at each true M, with their errors drawn anew.",
    topics=("check",),
    simulate=simulate,
    simulate_in_full=partial(simulate, in_full=True),
    sample=sample,
    seconds=lambda s: 1e-4 + 1e-6 * s.cells,
    values=lambda s: 6 * s.cells,
)
