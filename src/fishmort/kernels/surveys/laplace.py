"""The Laplace approximation for a table of terms, with its exact gradient and its average information.

The joint nll J of the states u and the data is a sum of terms, each a normal residual r with weight w:

    J = sum(w r^2 / 2 + log sd + log(2 pi) / 2)        w = 1 / sd^2
    r = offset + the sum of coefficient * u over four states + loss(Z)        Z = F + M * pattern
    H = sum(w (r' r'^T + r r''))        where ' is a derivative by the states
    nll = J + log det H / 2 - n log(2 pi) / 2        at the n states that minimise J

A term's first state is its log F, if it has one. The loss is `exposure * Z`, or for a catch
`log(Z / (1 - exp(-Z)))`. The plus group's term also has `-log(1 + exp(gap))`, where the gap is the log ratio
of its own survivors to those that join it. So r bends in two directions only: log F, and the gap.

    drift = trace(H^-1 dH/du) / 2
    d nll/dx = dJ/dx + trace(H^-1 dH/dx) / 2 - (H^-1 drift)^T d2J/(du dx)        for a parameter x
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fishmort.kernels.surveys import band
from fishmort.kernels.surveys.band import entry
from fishmort.numerics.arrays import Floats, Ints
from fishmort.numerics.compiled import inlined, kernel

M_INDEX, RHO_INDEX = 0, 1  # the places of M and atanh(rho) among the parameters
PLAIN, CATCH, PLUS_GROUP, CORRELATED = range(4)  # the kinds of term; the last is a step in log F
HALF_LOG_2PI = math.log(2 * math.pi) / 2
NEWTON_STEPS, HALVINGS = 80, 25
LONGEST_STEP = 2.0  # of a log F, in one of Newton's steps
SMALL_Z = 0.01  # below this, a series gives the loss of a catch without cancellation

# A term depends on five parameters. The first is M or atanh(rho), the next two shift r, and the last two
# shift log sd. Its `loading` is the derivative by each. A spare place has a coefficient or loading of zero.
TERM = np.dtype(
    [
        ("state", np.uint32, 4),
        ("parameter", np.uint32, 5),
        ("kind", np.uint32),
        ("coefficient", float, 4),
        ("loading", float, 5),
        ("observed", float),
        ("exposure", float),
        ("pattern", float),
        ("gap_by_M", float),
        # The kernel fills the rest.
        ("offset", float),
        ("log_sd", float),
        ("weight", float),
        ("residual", float),
        ("slope", float, 4),  # r'
        ("loss", float, 3),  # its first three derivatives by Z
        ("bend_F", float),  # the second derivative of r by log F
        ("bend_gap", float),
        ("spread", float, 4),  # H^-1 r'
        ("bend_trace", float),  # trace(H^-1 r'')
    ],
    align=True,
)
Term: TypeAlias = Any  # one record of TERM
Terms: TypeAlias = np.ndarray[Any, np.dtype[np.void]]


class Workspace(NamedTuple):
    """The terms, and the arrays that the kernel writes in. All but `fishing` and `reach` are scratch."""

    terms: Terms
    fishing: Ints  # which states are a log F
    reach: int  # the furthest apart that two states of a term lie
    F: Floats  # by state, and zero for a state that is no log F
    hessian: Floats
    inverse: Floats
    score: Floats
    step: Floats
    drift: Floats
    scratch: Floats


def workspace(terms: Terms, fishing: Ints, states: int, reach: int) -> Workspace:
    """Make room to evaluate these terms."""
    width = reach + band.PAIR
    F, score, step, drift = np.zeros((4, states))
    hessian, inverse = np.zeros((states, width)), np.zeros((states, reach + width))
    return Workspace(terms, fishing, reach, F, hessian, inverse, score, step, drift, np.zeros(states + width))


@inlined
def _set_parameters(terms: Terms, x: Floats) -> float:
    """Fill what does not depend on the states. Returns the part of J that does not either."""
    rho = math.tanh(x[RHO_INDEX])
    unexplained = math.log(1 - rho * rho) / 2
    constant, log_sd, weight = terms.size * HALF_LOG_2PI, 0.0, 1.0
    for i in range(terms.size):
        t = terms[i]
        t.offset = t.observed + t.loading[1] * x[t.parameter[1]] + t.loading[2] * x[t.parameter[2]]
        t.log_sd = t.loading[3] * x[t.parameter[3]]
        if t.kind == CORRELATED:
            t.coefficient[2], t.coefficient[3], t.loading[4] = -rho, rho, -rho
            t.log_sd += unexplained
        else:
            t.log_sd += t.loading[4] * x[t.parameter[4]]
        if t.log_sd != log_sd:
            log_sd, weight = t.log_sd, math.exp(-2 * t.log_sd)
        t.weight = weight
        constant += log_sd
    return constant


@inlined
def _catch_loss(Z: float) -> tuple[float, float, float, float]:
    """`log(Z / (1 - exp(-Z)))` and its first three derivatives."""
    if Z < SMALL_Z:
        square = Z * Z
        loss = Z / 2 - square / 24 + square * square / 2880
        return loss, 0.5 - Z / 12 + square * Z / 720, square / 240 - 1 / 12, Z / 120
    per_dead, per_Z = 1 / (1 - math.exp(-Z)), 1 / Z
    odds = per_dead - 1
    third = 2 * per_Z * per_Z * per_Z - odds * per_dead * (odds + per_dead)
    return math.log(Z * per_dead), per_Z - odds, odds * per_dead - per_Z * per_Z, third


@inlined
def _set_states(terms: Terms, fishing: Ints, rates: Floats, M: float, u: Floats) -> float:
    """Fill each residual and its derivatives. Returns `sum(w r^2 / 2)`."""
    for i in range(fishing.size):
        rates[fishing[i]] = math.exp(u[fishing[i]])
    squares = 0.0
    for i in range(terms.size):
        t = terms[i]
        r, F = t.offset, rates[t.state[0]]
        for k in range(4):
            r += t.coefficient[k] * u[t.state[k]]
            t.slope[k] = t.coefficient[k]
        Z = F + M * t.pattern
        loss, first, second, third = t.exposure * Z, t.exposure, 0.0, 0.0
        if t.kind == CATCH:
            loss, first, second, third = _catch_loss(Z)
        t.loss[0], t.loss[1], t.loss[2] = first, second, third
        t.slope[0] += first * F
        t.bend_F = (first + second * F) * F
        t.loading[0] = first * t.pattern
        if t.kind == PLUS_GROUP:
            ratio = math.exp(u[t.state[3]] - u[t.state[2]] + M * t.gap_by_M)
            share = ratio / (1 + ratio)
            r -= math.log(1 + ratio)
            t.slope[2] += share
            t.slope[3] -= share
            t.bend_gap = -share / (1 + ratio)
            t.loading[0] -= share * t.gap_by_M
        elif t.kind == CORRELATED:
            t.loading[0] = (t.coefficient[3] * t.coefficient[3] - 1) * (u[t.state[2]] - u[t.state[3]])
        t.residual = r + loss
        squares += t.weight * t.residual * t.residual
    return float(squares / 2)


@inlined
def _add(hessian: Floats, i: int, j: int, amount: float) -> None:
    hessian[min(i, j), np.uint64(max(i, j) - min(i, j))] += amount


@inlined
def _assemble(terms: Terms, hessian: Floats, score: Floats, exact: bool) -> None:
    """Fill dJ/du and H. Unless `exact`, H lacks `r r''`, and so cannot be indefinite."""
    for i in range(score.size):
        score[i] = 0.0
        for k in range(hessian.shape[1]):
            hessian[i, k] = 0.0
    for i in range(terms.size):
        t = terms[i]
        s0, s1, s2, s3 = t.state[0], t.state[1], t.state[2], t.state[3]
        a0, a1, a2, a3 = t.slope[0], t.slope[1], t.slope[2], t.slope[3]
        w, pull = t.weight, t.weight * t.residual
        bend_F, bend_gap = (pull * t.bend_F, pull * t.bend_gap) if exact else (0.0, 0.0)
        score[s0] += pull * a0
        score[s1] += pull * a1
        hessian[s0, 0] += w * a0 * a0 + bend_F
        hessian[s1, 0] += w * a1 * a1
        _add(hessian, s0, s1, w * a0 * a1)
        if a2 != 0:
            score[s2] += pull * a2
            hessian[s2, 0] += w * a2 * a2 + bend_gap
            _add(hessian, s0, s2, w * a0 * a2)
            _add(hessian, s1, s2, w * a1 * a2)
        if a3 != 0:
            score[s3] += pull * a3
            hessian[s3, 0] += w * a3 * a3 + bend_gap
            _add(hessian, s0, s3, w * a0 * a3)
            _add(hessian, s1, s3, w * a1 * a3)
            _add(hessian, s2, s3, w * a2 * a3 - bend_gap)


@inlined
def _newton_step(w: Workspace, exact: bool) -> float:
    """Factorise H and fill `step = H^-1 dJ/du`. Returns `step . dJ/du`, or NaN if H is not positive."""
    _assemble(w.terms, w.hessian, w.score, exact)
    if not band.factorise(w.hessian, w.reach, w.scratch):
        return math.nan
    for i in range(w.step.size):
        w.step[i] = w.score[i]
    band.solve(w.hessian, w.reach, w.step)
    decrement = 0.0
    for i in range(w.step.size):
        decrement += w.step[i] * w.score[i]
    return decrement


@inlined
def _find_states(w: Workspace, M: float, u: Floats, tolerance: float) -> float:
    """Move u to the minimum of J. Returns `sum(w r^2 / 2)` there, or NaN if there is none to be found."""
    squares, decrement, length = math.inf, 0.0, 0.0
    for _ in range(NEWTON_STEPS):
        for halving in range(HALVINGS + 1):
            trial = _set_states(w.terms, w.fishing, w.F, M, u)
            if trial <= squares * (1 + 1e-12) - 1e-4 * length * decrement:
                break
            if halving == HALVINGS or length == 0:
                return math.nan
            length /= 2
            for i in range(u.size):
                u[i] += length * w.step[i]
        squares = trial
        for attempt in range(2):
            decrement = _newton_step(w, attempt == 0)
            if decrement < tolerance:
                return squares if attempt == 0 else math.nan
            if decrement > 0:
                break
        if not decrement > 0:
            return math.nan
        longest = LONGEST_STEP
        for i in range(w.fishing.size):
            longest = max(longest, abs(w.step[w.fishing[i]]))
        length = LONGEST_STEP / longest
        for i in range(u.size):
            u[i] -= length * w.step[i]
    return math.nan


@inlined
def _covariance(inverse: Floats, reach: int, t: Term, k: int, m: int) -> Any:
    return entry(inverse, t.state[k], reach + t.state[m] - t.state[k])


@inlined
def _traces(terms: Terms, rates: Floats, inverse: Floats, reach: int, drift: Floats) -> float:
    """Fill `drift`. Returns the part of `trace(H^-1 dH/dM) / 2` that comes from changes in r' and r''."""
    for i in range(drift.size):
        drift[i] = 0.0
    by_M = 0.0
    for i in range(terms.size):
        t = terms[i]
        for k in range(4):
            spread = 0.0
            for m in range(4):
                spread += _covariance(inverse, reach, t, k, m) * t.slope[m]
            t.spread[k] = spread
        F, variance = rates[t.state[0]], entry(inverse, t.state[0], reach)
        t.bend_trace = variance * t.bend_F
        twist = (t.loss[1] + t.loss[2] * F) * F  # the derivative of `bend_F` by Z, with F held
        through_Z = t.loss[1] * F * t.spread[0] + t.residual * variance * twist / 2
        third = t.bend_F + (t.loss[1] * F + twist) * F
        drift[t.state[0]] += t.weight * (t.bend_F * t.spread[0] + t.residual * variance * third / 2)
        by_M += t.weight * t.pattern * through_Z
        if t.kind == PLUS_GROUP:
            variance = entry(inverse, t.state[2], reach) + entry(inverse, t.state[3], reach)
            variance -= 2 * _covariance(inverse, reach, t, 2, 3)
            t.bend_trace += variance * t.bend_gap
            skew = t.residual * variance * (1 + 2 * t.slope[3]) / 2
            through_gap = t.weight * t.bend_gap * (t.spread[3] - t.spread[2] + skew)
            drift[t.state[3]] += through_gap
            drift[t.state[2]] -= through_gap
            by_M += through_gap * t.gap_by_M
        for k in range(4):
            drift[t.state[k]] += t.weight * t.bend_trace * t.slope[k] / 2
    return by_M


@inlined
def _add_gradient(terms: Terms, rates: Floats, shift: Floats, gradient: Floats) -> None:
    """Add the rest of the gradient, given `shift = H^-1 drift`."""
    for i in range(terms.size):
        t = terms[i]
        w, r, moved, variance = t.weight, t.residual, 0.0, 0.0
        for k in range(4):
            moved += t.slope[k] * shift[t.state[k]]
            variance += t.slope[k] * t.spread[k]
        by_residual = w * (r + t.bend_trace / 2 - moved)
        by_log_sd = 1 - w * (variance + r * (r + t.bend_trace - 2 * moved))
        for k in range(5):
            if t.loading[k] != 0:
                gradient[t.parameter[k]] += t.loading[k] * (by_residual if k < 3 else by_log_sd)
        apart = shift[t.state[3]] - shift[t.state[2]]
        if t.kind == CATCH:
            gradient[M_INDEX] -= w * r * t.loss[1] * rates[t.state[0]] * t.pattern * shift[t.state[0]]
        elif t.kind == PLUS_GROUP:
            gradient[M_INDEX] -= w * r * t.bend_gap * t.gap_by_M * apart
        elif t.kind == CORRELATED:
            rho = t.coefficient[3]
            gradient[RHO_INDEX] += w * (1 - rho * rho) * (t.spread[3] - t.spread[2] - r * apart)


@kernel
def evaluate(w: Workspace, x: Floats, u: Floats, tolerance: float, gradient: Floats) -> float:
    """Return the nll at the parameters x, or NaN, and add its derivatives to `gradient`.

    The search for the states starts from u and overwrites it. It ends when one more step would lower J by
    under `tolerance / 2`, and the results allow for that last step to first order.
    """
    constant = _set_parameters(w.terms, x)
    squares = _find_states(w, x[M_INDEX], u, tolerance)
    if math.isnan(squares):
        return math.nan
    nll = constant + squares + band.log_determinant(w.hessian) / 2 - u.size * HALF_LOG_2PI
    band.invert(w.hessian, w.reach, w.inverse)
    gradient[M_INDEX] += _traces(w.terms, w.F, w.inverse, w.reach, w.drift)
    for i in range(u.size):
        nll -= (w.score[i] / 2 + w.drift[i]) * w.step[i]
        w.drift[i] += w.score[i]
        u[i] -= w.step[i]
    band.solve(w.hessian, w.reach, w.drift)
    _add_gradient(w.terms, w.F, w.drift, gradient)
    return float(nll)


@kernel
def fill_residuals(w: Workspace, x: Floats, u: Floats) -> None:
    """Fill each term's residual and sd at these parameters and states."""
    _set_parameters(w.terms, x)
    _set_states(w.terms, w.fishing, w.F, x[M_INDEX], u)


@kernel
def information_parts(w: Workspace, direct: Floats, through_states: Floats) -> bool:
    """Fill two arrays of zeros, so that the average information is `direct - X^T X` for the second, X.

        information = sum(w c c^T) - B^T G^-1 B        B = sum(w r' c^T)

    G is H without `r r''`. The vector c is dr/dx for a parameter of a term's mean, and
    `-sqrt(2) r d(log sd)/dx` for one of its spread. The residuals must have been filled. False if G is
    singular.
    """
    _assemble(w.terms, w.hessian, w.score, False)
    if not band.factorise(w.hessian, w.reach, w.scratch):
        return False
    for i in range(w.terms.size):
        t = w.terms[i]
        of_spread = -math.sqrt(2) * t.residual
        for k in range(5):
            if t.loading[k] != 0:
                weighted = t.weight * t.loading[k] * (1.0 if k < 3 else of_spread)
                for m in range(5):
                    c = t.loading[m] * (1.0 if m < 3 else of_spread)
                    direct[t.parameter[k], t.parameter[m]] += weighted * c
                for m in range(4):
                    through_states[t.state[m], t.parameter[k]] += weighted * t.slope[m]
    band.whiten(w.hessian, w.reach, through_states)
    return True
