"""Data drawn about a model's own predictions."""

from collections.abc import Mapping

import numpy as np

from fishmort.assessment.observations import SAMPLE_AXES, Composition, Observations, Source
from fishmort.numerics.arrays import Floats


def _multinomial(source: Source, data: Composition, predicted: Floats, random: np.random.Generator) -> Floats:
    axes = SAMPLE_AXES[source.kind]
    last = tuple(range(-len(axes), 0))
    chances, fish = np.moveaxis(predicted, axes, last), np.moveaxis(data.sample_size, axes, last)
    samples = chances.shape[: -len(axes)]
    counts = random.multinomial(np.rint(fish).astype(int).reshape(samples), chances.reshape(*samples, -1))
    return np.moveaxis(counts.reshape(chances.shape) / np.maximum(np.rint(fish), 1), last, axes)


def observe(
    plan: Observations, predicted: Mapping[Source, Floats], random: np.random.Generator | None
) -> Observations:
    """New data, in the years and with the precision of `plan`. Without a generator they are free of noise."""
    series, compositions = {}, {}
    for source, line in sorted(plan.series.items()):
        noise = np.exp(random.normal(0, line.log_se)) if random else 1
        series[source] = line._replace(observed=predicted[source] * noise)
    for source, data in sorted(plan.compositions.items()):
        drawn = _multinomial(source, data, predicted[source], random) if random else predicted[source]
        compositions[source] = data._replace(observed=drawn)
    return Observations(plan.catch, series, compositions)
