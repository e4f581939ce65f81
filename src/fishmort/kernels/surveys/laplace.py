"""The Laplace approximation for a table of terms, with its exact gradient and its average information.

The joint nll J of the states u and the data is a sum of terms, each a normal residual r with weight w:

    J = sum(w r^2 / 2 + log sd + log(2 pi) / 2)        w = 1 / sd^2
    r = offset + the sum of coefficient * u over four states + loss(Z)        Z = F + M * pattern
    H = sum(w (r' r'^T + r r''))        where ' is a derivative by the states
    nll = J + log det H / 2 - n log(2 pi) / 2        at the n states that minimise J

A term's first state is its log F, if it has one. The loss is `exposure * Z`, or for a catch
`log(Z / (1 - exp(-Z)))`. The plus group's term also has `-log(1 + exp(gap))`, where the gap is the log ratio
of its own survivors to those that join it. So r bends in two directions only: log F, and the gap. The last
age's F may be a multiple of its state's, and the gap then has the difference between the two. A change of
size d either shifts r, or multiplies the pattern of M by `exp(d * rise)`.

    drift = trace(H^-1 dH/du) / 2
    d nll/dx = dJ/dx + trace(H^-1 dH/dx) / 2 - (H^-1 drift)^T d2J/(du dx)        for a parameter x

Where few data bear on the plus group, `r r''` can make H singular, and the nll then falls without limit. A
workspace that is not `exact` leaves that part out of the determinant, as Gauss and Newton's method does.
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

# A term depends on seven parameters: M or atanh(rho), two that shift r, the log multiple of the last age's F,
# the size of a change, and two that shift log sd. Its `loading` is the derivative by each. A spare place has
# a parameter and a loading of zero.
SLOTS = 7
OWN, MEAN, TREND, MULTIPLE, CHANGE, SD, POWER = range(SLOTS)
TERM = np.dtype(
    [
        ("state", np.uint32, 4),
        ("parameter", np.uint32, SLOTS),
        ("kind", np.uint32),
        ("coefficient", float, 4),
        ("loading", float, SLOTS),
        ("observed", float),
        ("exposure", float),
        ("pattern", float),
        ("gap_by_M", float),
        ("rise", float),  # how far a change in M has come. The kernel then rescales the two above
        ("steady", float, 2),  # those two without the change
        # The kernel fills the rest.
        ("offset", float),
        ("log_sd", float),
        ("multiple", float),
        ("F", float),
        ("gap_by_F", float),  # the derivative of the gap by log F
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
    """The terms, and the arrays that the kernel writes in. All after `exact` are scratch."""

    terms: Terms
    fishing: Ints  # which states are a log F
    reach: int  # the furthest apart that two states of a term lie
    exact: bool
    F: Floats  # by state, and zero for a state that is no log F
    hessian: Floats
    inverse: Floats
    score: Floats
    step: Floats
    drift: Floats
    scratch: Floats


def workspace(terms: Terms, fishing: Ints, states: int, reach: int, exact: bool) -> Workspace:
    """Make room to evaluate these terms."""
    width = reach + band.PAIR
    F, score, step, drift = np.zeros((4, states))
    hessian, inverse = np.zeros((states, width)), np.zeros((states, reach + width))
    return Workspace(
        terms, fishing, reach, exact, F, hessian, inverse, score, step, drift, np.zeros(states + width)
    )


@inlined
def _set_parameters(terms: Terms, x: Floats) -> float:
    """Fill what does not depend on the states. Returns the part of J that does not either."""
    rho = math.tanh(x[RHO_INDEX])
    unexplained = math.log(1 - rho * rho) / 2
    constant, log_sd, weight = terms.size * HALF_LOG_2PI, 0.0, 1.0
    for i in range(terms.size):
        t = terms[i]
        t.offset = (
            t.observed + t.loading[MEAN] * x[t.parameter[MEAN]] + t.loading[TREND] * x[t.parameter[TREND]]
        )
        t.log_sd = t.loading[SD] * x[t.parameter[SD]]
        if t.parameter[MULTIPLE]:
            t.offset += t.coefficient[0] * x[t.parameter[MULTIPLE]]
            t.multiple = math.exp(x[t.parameter[MULTIPLE]])
        if t.rise:
            factor = math.exp(t.rise * x[t.parameter[CHANGE]])
            t.pattern, t.gap_by_M = factor * t.steady[0], factor * t.steady[1]
        elif t.parameter[CHANGE]:
            t.offset += t.loading[CHANGE] * x[t.parameter[CHANGE]]
        if t.kind == CORRELATED:
            t.coefficient[2], t.coefficient[3], t.loading[POWER] = -rho, rho, -rho
            t.log_sd += unexplained
        else:
            t.log_sd += t.loading[POWER] * x[t.parameter[POWER]]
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
        if t.parameter[MULTIPLE] and t.kind != PLUS_GROUP:
            F *= t.multiple
        t.F, Z = F, F + M * t.pattern
        loss, first, second, third = t.exposure * Z, t.exposure, 0.0, 0.0
        if t.kind == CATCH:
            loss, first, second, third = _catch_loss(Z)
        t.loss[0], t.loss[1], t.loss[2] = first, second, third
        t.slope[0] += first * F
        t.bend_F = (first + second * F) * F
        t.loading[OWN] = first * t.pattern
        if t.parameter[MULTIPLE]:
            t.loading[MULTIPLE] = t.slope[0]
        if t.kind == PLUS_GROUP:
            last_F = F * t.multiple if t.parameter[MULTIPLE] else F
            t.gap_by_F = F - last_F
            ratio = math.exp(u[t.state[3]] - u[t.state[2]] + M * t.gap_by_M + t.gap_by_F)
            share = ratio / (1 + ratio)
            r -= math.log(1 + ratio)
            t.slope[0] -= share * t.gap_by_F
            t.slope[2] += share
            t.slope[3] -= share
            t.bend_gap = -share / (1 + ratio)
            t.loading[OWN] -= share * t.gap_by_M
            t.loading[MULTIPLE] = share * last_F if t.parameter[MULTIPLE] else 0.0
        elif t.kind == CORRELATED:
            t.loading[OWN] = (t.coefficient[3] * t.coefficient[3] - 1) * (u[t.state[2]] - u[t.state[3]])
        if t.rise:
            t.loading[CHANGE] = M * t.rise * t.loading[OWN]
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
            if t.gap_by_F != 0 and exact:
                hessian[s0, 0] += (pull * a3 + bend_gap * t.gap_by_F) * t.gap_by_F
                _add(hessian, s0, s2, -bend_gap * t.gap_by_F)
                _add(hessian, s0, s3, bend_gap * t.gap_by_F)


@kernel
def _factorised(w: Workspace, exact: bool) -> bool:
    """Fill dJ/du and the factors of H. False if H is not positive definite."""
    _assemble(w.terms, w.hessian, w.score, exact)
    return band.factorise(w.hessian, w.reach, w.scratch)


@inlined
def _newton_step(w: Workspace, exact: bool) -> float:
    """Factorise H and fill `step = H^-1 dJ/du`. Returns `step . dJ/du`, or NaN if H is not positive."""
    if not _factorised(w, exact):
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
def _plus_group_traces(
    t: Term, r: float, inverse: Floats, reach: int, drift: Floats, gradient: Floats
) -> float:
    """Add what the gap contributes to `drift` and to the multiple's gradient. Returns its part for M."""
    share, of_F, by_F = -t.slope[3], entry(inverse, t.state[0], reach), t.gap_by_F
    across = _covariance(inverse, reach, t, 0, 3) - _covariance(inverse, reach, t, 0, 2)
    with_F = across + by_F * of_F
    of_gap = entry(inverse, t.state[2], reach) + entry(inverse, t.state[3], reach)
    of_gap = of_gap - 2 * _covariance(inverse, reach, t, 2, 3) + by_F * (across + with_F)
    t.bend_trace += of_gap * t.bend_gap - of_F * share * by_F
    skew = r * of_gap * (1 - 2 * share) / 2
    along_F = t.spread[0] + r * of_F / 2
    through_gap = t.weight * t.bend_gap * (t.spread[3] - t.spread[2] + skew + by_F * along_F)
    drift[t.state[3]] += through_gap
    drift[t.state[2]] -= through_gap
    if t.parameter[MULTIPLE]:
        by_difference = through_gap + t.weight * (t.bend_gap * r * with_F - share * along_F)
        drift[t.state[0]] += by_F * by_difference
        gradient[t.parameter[MULTIPLE]] -= t.multiple * t.F * by_difference
    return float(through_gap * t.gap_by_M)


@inlined
def _add_by_M(t: Term, M: float, by_M: float, gradient: Floats) -> None:
    """Add a term's derivative by M, and the one that follows from it by the size of any change in M."""
    gradient[M_INDEX] += by_M
    if t.rise:
        gradient[t.parameter[CHANGE]] += M * t.rise * by_M


@inlined
def _traces(
    terms: Terms, M: float, exact: bool, inverse: Floats, reach: int, drift: Floats, gradient: Floats
) -> None:
    """Fill `drift`, and add to `gradient` the part of `trace(H^-1 dH/dx) / 2` that is due to r' and r''."""
    for i in range(drift.size):
        drift[i] = 0.0
    for i in range(terms.size):
        t = terms[i]
        for k in range(4):
            spread = 0.0
            for m in range(4):
                spread += _covariance(inverse, reach, t, k, m) * t.slope[m]
            t.spread[k] = spread
        F, variance, r = t.F, entry(inverse, t.state[0], reach), t.residual if exact else 0.0
        t.bend_trace = variance * t.bend_F
        twist = (t.loss[1] + t.loss[2] * F) * F  # the derivative of `bend_F` by Z, with F held
        through_Z = t.loss[1] * F * t.spread[0] + r * variance * twist / 2
        third = t.bend_F + (t.loss[1] * F + twist) * F
        by_log_F = t.weight * (t.bend_F * t.spread[0] + r * variance * third / 2)
        drift[t.state[0]] += by_log_F
        by_M = t.weight * t.pattern * through_Z
        if t.kind == PLUS_GROUP:
            by_M += _plus_group_traces(t, r, inverse, reach, drift, gradient)
        elif t.parameter[MULTIPLE]:
            gradient[t.parameter[MULTIPLE]] += by_log_F
        _add_by_M(t, M, by_M, gradient)
        if not exact:
            t.bend_trace = 0.0
        for k in range(4):
            drift[t.state[k]] += t.weight * t.bend_trace * t.slope[k] / 2


@inlined
def _add_gradient(terms: Terms, M: float, shift: Floats, gradient: Floats) -> None:
    """Add the rest of the gradient, given `shift = H^-1 drift`."""
    for i in range(terms.size):
        t = terms[i]
        w, r, moved, variance = t.weight, t.residual, 0.0, 0.0
        for k in range(4):
            moved += t.slope[k] * shift[t.state[k]]
            variance += t.slope[k] * t.spread[k]
        by_residual = w * (r + t.bend_trace / 2 - moved)
        by_log_sd = 1 - w * (variance + r * (r + t.bend_trace - 2 * moved))
        for k in range(SLOTS):
            if t.loading[k] != 0:
                gradient[t.parameter[k]] += t.loading[k] * (by_residual if k < SD else by_log_sd)
        of_F = shift[t.state[0]]
        apart, by_multiple = shift[t.state[3]] - shift[t.state[2]] + t.gap_by_F * of_F, t.bend_F * of_F
        if t.kind == CATCH:
            _add_by_M(t, M, -w * r * t.loss[1] * t.F * t.pattern * of_F, gradient)
        elif t.kind == PLUS_GROUP:
            _add_by_M(t, M, -w * r * t.bend_gap * t.gap_by_M * apart, gradient)
            by_multiple = -t.multiple * t.F * (t.slope[3] * of_F + t.bend_gap * apart)
        elif t.kind == CORRELATED:
            rho = t.coefficient[3]
            gradient[RHO_INDEX] += w * (1 - rho * rho) * (t.spread[3] - t.spread[2] - r * apart)
        if t.parameter[MULTIPLE]:
            gradient[t.parameter[MULTIPLE]] -= w * r * by_multiple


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
    if not (w.exact or _factorised(w, False)):
        return math.nan
    nll = constant + squares + band.log_determinant(w.hessian) / 2 - u.size * HALF_LOG_2PI
    band.invert(w.hessian, w.reach, w.inverse)
    _traces(w.terms, x[M_INDEX], w.exact, w.inverse, w.reach, w.drift, gradient)
    if not w.exact:
        _factorised(w, True)
    for i in range(u.size):
        nll -= (w.score[i] / 2 + w.drift[i]) * w.step[i]
        w.drift[i] += w.score[i]
        u[i] -= w.step[i]
    band.solve(w.hessian, w.reach, w.drift)
    _add_gradient(w.terms, x[M_INDEX], w.drift, gradient)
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
    if not _factorised(w, False):
        return False
    for i in range(w.terms.size):
        t = w.terms[i]
        of_spread = -math.sqrt(2) * t.residual
        for k in range(SLOTS):
            if t.loading[k] != 0:
                weighted = t.weight * t.loading[k] * (1.0 if k < SD else of_spread)
                for m in range(SLOTS):
                    if t.loading[m] != 0:
                        c = t.loading[m] * (1.0 if m < SD else of_spread)
                        direct[t.parameter[k], t.parameter[m]] += weighted * c
                for m in range(4):
                    through_states[t.state[m], t.parameter[k]] += weighted * t.slope[m]
    band.whiten(w.hessian, w.reach, through_states)
    return True
