"""Size at age, settlement and growth between size classes."""

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import softmax, softplus
from jax.scipy.special import erfc, gammainc

from fishmort.assessment.engine.curves import Values
from fishmort.assessment.inputs.schema import Increment, Settlement, SizeClasses
from fishmort.numerics.arrays import Floats

# In class widths: the least mean increment, and the span over which the floor's corner is rounded.
LEAST_INCREMENT, ROUNDING = 1e-6, 0.01


def _normal_below(z: Array | Floats) -> Array:
    return 0.5 * erfc(-z / np.sqrt(2))


def _into_classes(below_inner_edges: Array) -> Array:
    """The classes' shares, from a distribution function. The end classes take the tails."""
    return jnp.diff(below_inner_edges, prepend=0.0, append=1.0)


def _sd(values: Values, key: str, mean: Array) -> Array:
    return values[f"{key}.sd"][..., None] if f"{key}.sd" in values else values[f"{key}.cv"][..., None] * mean


def size_at_age(values: Values, ages: Floats, classes: SizeClasses) -> Array:
    """Each age's shares by size, as `[year, sex, platoon, age, size]`.

    Sizes are normal about the von Bertalanffy curve.
    """
    L0, L_inf = values["growth.size_at_age.L0"], values["growth.L_inf"]
    mean = (L0 - (L_inf - L0) * jnp.expm1(-values["growth.k"] * ages))[..., None]
    return _into_classes(
        _normal_below((classes.edges[1:-1] - mean) / _sd(values, "growth.size_at_age", mean))
    )


def settlement(spec: Settlement, values: Values, classes: SizeClasses) -> Array:
    """The recruits' shares by size, as `[year, sex, platoon, 1, size]`.

    They are in proportion to `L^alpha * exp(-L / beta)`.
    """
    L = classes.midpoints
    low, high = spec.sizes or (-np.inf, np.inf)
    log_density = values["growth.settlement.alpha"] * np.log(L) - L / values["growth.settlement.beta"]
    return softmax(log_density, where=(low <= L) & (high >= L))[..., None, :]


def transition(spec: Increment, values: Values, classes: SizeClasses) -> Array:
    """A year's growth, as `[year, sex, platoon, from, to]`. A fish that would shrink stays in its class."""
    L = classes.midpoints
    expected = (values["growth.L_inf"] - L) * -jnp.expm1(-values["growth.k"]) / classes.width
    mean = (classes.width * (LEAST_INCREMENT + ROUNDING * softplus(expected / ROUNDING)))[..., None]
    sd = _sd(values, "growth.increment", mean)

    reach = classes.edges[1:-1] - L[:, None]
    increment = np.abs(reach)
    if spec.distribution == "normal":
        below = _normal_below((increment - mean) / sd)
    elif spec.distribution == "lognormal":
        variance = jnp.log1p((sd / mean) ** 2)
        below = _normal_below((jnp.log(increment / mean) + variance / 2) / jnp.sqrt(variance))
    else:
        below = gammainc((mean / sd) ** 2, increment * mean / sd**2)
    return _into_classes(jnp.where(reach > 0, below, 0.0))
