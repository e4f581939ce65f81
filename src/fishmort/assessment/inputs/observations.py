"""The data of an assessment, as arrays. A `year` is a position among the model's years, burn-in included."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fishmort.numerics.arrays import Floats, Ints

COMPONENTS = ("retained", "discarded", "total")


class Source(NamedTuple):
    """Names one part of the objective."""

    kind: str
    fleet: str = ""
    component: str = ""
    sexes: str = ""

    @property
    def label(self) -> str:
        return ", ".join(part for part in self if part)


class ObservedSeries(NamedTuple):
    """An index, discards or effort. `sexes[row, sex]` is 1 for the sexes that a row counts."""

    year: Ints
    sexes: Floats
    observed: Floats
    log_se: Floats


class Composition(NamedTuple):
    """Size compositions, or ages at size: `observed[year, group, age bin, size bin]` are proportions.

    They sum to 1 over the sample's axes, along which `sample_size` has length 1. It is 0 where no sample was
    taken. `sexes[group, sex]`, `age_bins[age, bin]` and `size_bins[class, bin]` pool the model's cells.
    """

    year: Ints
    sexes: Floats
    age_bins: Floats
    size_bins: Floats
    observed: Floats
    sample_size: Floats
    ages: Floats  # each bin's label
    sizes: Floats  # [bin, 2]: each bin's limits


# A size sample spans sexes and sizes. An age sample is of one sex group and one range of sizes.
SAMPLE_AXES = {"sizes": (1, 3), "ages": (2,)}


class Observations(NamedTuple):
    """All the data of a model: its catches, and its series and compositions by source."""

    catch: Floats  # [year, fishery]; NaN where it is missing, and in the burn-in
    series: dict[Source, ObservedSeries]
    compositions: dict[Source, Composition]

    @property
    def sources(self) -> dict[Source, ObservedSeries | Composition]:
        return {**self.series, **self.compositions}

    def with_observed(self, observed: Mapping[Source, Floats]) -> "Observations":
        """The data with other observed values, in the same years and with the same precision."""
        return Observations(
            self.catch,
            {source: data._replace(observed=observed[source]) for source, data in self.series.items()},
            {source: data._replace(observed=observed[source]) for source, data in self.compositions.items()},
        )


def limits(lower_edges: Floats) -> Floats:
    """The limits of adjoining bins, of which the last is open."""
    return np.column_stack([lower_edges, np.append(lower_edges[1:], np.inf)])


def pooling(edges: Floats, bins: Floats, tails: bool) -> Floats:
    """The share of each size class that lies within each bin's limits, as `[class, bin]`.

    With `tails` the first bin also takes everything below it.
    """
    low, high = bins.T.copy()
    if tails:
        low[0] = -np.inf
    overlap = np.minimum(edges[1:, None], high) - np.maximum(edges[:-1, None], low)
    shares: Floats = np.round(np.maximum(overlap, 0) / np.diff(edges)[:, None], 9)
    return shares


def composition(
    kind: str,
    year: Ints,
    sexes: Floats,
    counts: Floats,
    sample_size: Floats | None,
    ages: Floats,
    sizes: Floats,
    model_ages: int,
    edges: Floats,
) -> Composition:
    """Pool the model's cells as the data are pooled. The end bins of a sample take the tails."""
    total = counts.sum(SAMPLE_AXES[kind], keepdims=True)
    return Composition(
        year=year,
        sexes=sexes,
        age_bins=pooling(np.arange(model_ages + 1.0), limits(ages), tails=True),
        size_bins=pooling(edges, sizes, tails=kind == "sizes"),
        observed=counts / np.where(total > 0, total, 1),
        sample_size=total if sample_size is None else np.where(total > 0, sample_size, 0),
        ages=ages,
        sizes=sizes,
    )


def draw(
    source: Source, plan: ObservedSeries | Composition, predicted: Floats, random: np.random.Generator
) -> Floats:
    """New `observed` values, from the source's own likelihood at the precision of `plan`."""
    if isinstance(plan, ObservedSeries):
        return np.asarray(predicted * np.exp(random.normal(0, plan.log_se)))
    axes = SAMPLE_AXES[source.kind]
    last = tuple(range(-len(axes), 0))
    chances, fish = np.moveaxis(predicted, axes, last), np.rint(np.moveaxis(plan.sample_size, axes, last))
    samples = chances.shape[: -len(axes)]
    counts = random.multinomial(fish.astype(int).reshape(samples), chances.reshape(*samples, -1))
    return np.moveaxis(counts.reshape(chances.shape) / np.maximum(fish, 1), last, axes)
