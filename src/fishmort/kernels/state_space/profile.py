"""Fits the state-space model from several starts, and profiles M with the errors estimated anew at each M."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fishmort.kernels.state_space import layout as at
from fishmort.kernels.state_space.fitting import SETTLED, Solution, solve
from fishmort.kernels.state_space.likelihood import predict
from fishmort.kernels.state_space.marginal import marginal_nll
from fishmort.kernels.state_space.model import Bounds, StateSpaceModel, usual_bounds
from fishmort.kernels.state_space.starts import STARTS, start
from fishmort.numerics.arrays import Floats
from fishmort.numerics.crossing import crossing, excess
from fishmort.numerics.status import CUTOFF_95

NO_FISHING = 0.02  # an F, as a share of M, that kills next to nothing
LARGEST_RISE = 15.0  # a rise in nll past which the profile is not followed upward
CLEAR_FALL = 0.25  # a fall in nll along the profile which shows that the optimum was only local
STEPS = np.array([0.5, 1, 1.5, 2, 2.75, 4])  # standard errors from the estimate


@dataclass(frozen=True)
class Point:
    """A fit and its marginal nll, as one point on the profile of M."""

    solution: Solution
    nll: float

    @property
    def M(self) -> float:
        return float(self.solution.x[at.M])


@dataclass(frozen=True)
class ProfiledFit:
    """The best fit, the profile of M, and its 95% interval from `lower` to `upper`.

    `points` are in order of M, and are empty if M is held or no start converged.
    """

    model: StateSpaceModel
    best: Point
    points: list[Point]
    lower: float = math.nan
    upper: float = math.nan

    @property
    def least_nll(self) -> float:
        return min(point.nll for point in [self.best, *self.points])

    def F(self, point: Point) -> float:
        """The F of all fleets together at this point, at their typical effort."""
        return float(np.exp(point.solution.x[self.model.layout.own[:, at.LOG_Q]]).sum())

    @property
    def _inside(self) -> list[Point]:
        return [point for point in self.points if self.lower <= point.M <= self.upper]

    @property
    def fits_without_fishing(self) -> bool:
        """Whether the interval reaches an M that is all of the mortality. Not if a user has held F up."""
        places, usual = self.model.layout.own[:, at.LOG_Q], usual_bounds(self.model.observed)
        if (self.model.bounds.lower[places] > usual.lower[places]).any():
            return False
        least = 2 * np.exp(usual.lower[places]).sum()
        return any(self.F(p) < max(NO_FISHING * p.M, least) for p in self._inside)

    @property
    def has_gap(self) -> bool:
        """Whether the interval spans values of M that do not fit."""
        return any(point.nll > self.least_nll + CUTOFF_95 + CLEAR_FALL for point in self._inside)

    def holding(self, M: float) -> Point:
        """Fit with M held at this value, starting from the nearest point of the profile."""
        nearest = min([self.best, *self.points], key=lambda point: abs(point.M - M))
        return _holding(self.model, M, nearest.solution, self.best.solution)


def comparable_with(reference: Solution, model: StateSpaceModel) -> Bounds:
    """The bounds within which a fit's likelihood can be compared with that of `reference`.

    Overdispersion, and the scale of the prior on error in effort, are not parameters of the likelihood, so
    they are held at the reference's values.
    """
    bounds = model.bounds.copy()
    for shared in (at.VARIANCE, model.layout.errors[:, at.SAMPLES]), at.SHARED:
        bounds.least[shared] = bounds.most[shared] = reference.errors[shared]
    return bounds


def _holding(model: StateSpaceModel, M: float, near: Solution, reference: Solution) -> Point:
    bounds = comparable_with(reference, model)
    bounds.lower[at.M] = bounds.upper[at.M] = M
    solution = solve(model, near.x, near.errors, bounds)
    return Point(solution, marginal_nll(model, solution, reference))


def _modes(model: StateSpaceModel, solutions: list[Solution]) -> list[Point]:
    """The distinct optima, the best first. If none converged, the first attempt."""
    settled = [each for each in solutions if each.converged] or solutions[:1]
    modes: list[Point] = []
    for point in sorted((Point(s, marginal_nll(model, s, settled[0])) for s in settled), key=lambda p: p.nll):
        if all(np.abs(point.solution.x - other.solution.x).max() > 0.5 for other in modes):
            modes.append(point)
    return modes


def _total_mortality(model: StateSpaceModel, x: Floats) -> float:
    """M plus F, which is what M would be with no fishing, or the upper bound on M if that is lower."""
    return float(min(x[at.M] + np.exp(x[model.layout.own[:, at.LOG_Q]]).sum(), model.bounds.upper[at.M]))


def _values(model: StateSpaceModel, best: Solution) -> Floats:
    M, se = best.x[at.M], math.sqrt(best.covariance[at.M, at.M])
    low, high = model.bounds.lower[at.M], model.bounds.upper[at.M]
    Z = _total_mortality(model, best.x)
    near = M + min(se, Z / 5) * np.concatenate([-STEPS, STEPS])
    values = np.unique(
        [*near, *np.linspace(low, Z, 9), *np.geomspace(max(Z, 0.01), max(high, 0.01), 12), high]
    )
    return np.asarray(values[(values >= low) & (values <= high)])


def _walk(model: StateSpaceModel, mode: Solution, values: Floats, best: Point) -> dict[float, Point]:
    """Profile M away from a mode in both directions, each fit starting from the last."""
    found = {}
    for side in values[values < mode.x[at.M]][::-1], values[values >= mode.x[at.M]]:
        last = mode
        for M in side.tolist():
            found[M] = point = _holding(model, M, last, best.solution)
            last = point.solution if math.isfinite(point.nll) else last
            if point.nll > best.nll + LARGEST_RISE and max(mode.x[at.M], best.M) < M:
                break
    return found


def _crossing(fit: ProfiledFit, outward: list[Point]) -> tuple[float, list[Point]]:
    """The M at which the profile last passes the cutoff, and the fits made to find it."""
    made: list[Point] = []

    def position(point: Point) -> tuple[float, float]:
        return point.M, excess(point.nll - fit.least_nll, CUTOFF_95)

    def refit(M: float, near: Point) -> Point | None:
        if not math.isfinite((point := _holding(fit.model, M, near.solution, fit.best.solution)).nll):
            return None
        made.append(point)
        return point

    last = max(n for n, point in enumerate(outward) if n == 0 or position(point)[1] <= 0)
    if last == len(outward) - 1 or position(outward[last])[1] > 0:
        return outward[last].M, []
    found = crossing(
        outward[last], outward[last + 1], position, refit, lambda at: abs(position(at)[1]) < 0.01, 6
    )
    return found.last_tried, made


def _profile(model: StateSpaceModel, modes: list[Point]) -> ProfiledFit:
    """The lowest of the profiles through each mode."""
    first = modes[0].solution
    best, values = Point(first, marginal_nll(model, first, first)), _values(model, first)
    lowest = {best.M: best}
    for mode in modes:
        for M, point in _walk(model, mode.solution, values, best).items():
            if point.nll < (lowest[M].nll if M in lowest else math.inf):
                lowest[M] = point
    return ProfiledFit(model, best, [lowest[M] for M in sorted(lowest)])


def _with_interval(fit: ProfiledFit) -> ProfiledFit:
    lower, below = _crossing(fit, [point for point in fit.points[::-1] if point.M <= fit.best.M])
    upper, above = _crossing(fit, [point for point in fit.points if point.M >= fit.best.M])
    points = sorted([*fit.points, *below, *above], key=lambda point: point.M)
    return replace(fit, points=points, lower=lower, upper=upper)


def interval_holds(model: StateSpaceModel, x: Floats, errors: Floats, M: float) -> bool:
    """Whether the profile interval about the optimum `x` and `errors` holds M, without the whole profile.

    One fit with M held usually tells. The interval spans every dip of the profile, so if that fit is a little
    past the cutoff, a few more look for a dip beyond it.
    """
    low, high = model.bounds.lower[at.M], model.bounds.upper[at.M]
    if model.held[at.M] or not low <= M <= high:
        return False
    best = last = Solution(x, errors, True, np.empty(0), predict(model.data, x), np.empty(0))
    least = marginal_nll(model, best, best)
    for value in np.linspace(M, low if x[at.M] > M else max(M, _total_mortality(model, x)), 5):
        point = _holding(model, value, last, best)
        last, rise = point.solution, point.nll - least
        if rise <= CUTOFF_95 or rise > 3 * CUTOFF_95:
            break
    return rise <= CUTOFF_95


def profiled(model: StateSpaceModel) -> ProfiledFit:
    """Fit from every start, and find the profile of M and its 95% interval."""
    closely = SETTLED / 20
    ends = [solve(model, *start(model, n), settled=closely) for n in range(len(STARTS))]
    if not any(end.converged for end in ends):  # on a flat ridge it may still meet a study's tolerance
        ends = [solve(model, end.x, end.errors) for end in ends]
    modes = _modes(model, ends)
    first = modes[0].solution
    if model.held[at.M] or not first.converged:
        return ProfiledFit(model, Point(first, marginal_nll(model, first, first)), [])
    fit = _profile(model, modes)
    lowest = min(fit.points, key=lambda point: point.nll)
    if lowest.nll < fit.best.nll - CLEAR_FALL:
        other = solve(model, lowest.solution.x, lowest.solution.errors, settled=closely)
        if other.converged:
            fit = _profile(model, [Point(other, math.nan), *modes])
    return _with_interval(fit)
