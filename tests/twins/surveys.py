"""The models of catch and surveys at age in plain NumPy, with dense matrices and whole densities.

The joint nll is written once. Its derivatives by the states come from a complex step and from differences, so
the twin shares no derivative with the kernel.
"""

from itertools import pairwise

import numpy as np
from scipy.stats import gamma

LOG_2PI = np.log(2 * np.pi)


def _normal(x, mean, sd):
    nll = ((x - mean) / sd) ** 2 / 2 + np.log(sd) + LOG_2PI / 2
    return nll.reshape(len(nll), -1).sum(axis=1)


class Twin:
    """`values` maps names to natural values. `shares[fleet, year, age]` is relative to a fleet's median."""

    def __init__(self, data, method, shares=None, change=None):
        catch, surveys = data.catch_at_age, data.surveys
        self.years = len(catch) + int((surveys[:, len(catch) :] > 0).any())
        self.ages = catch.shape[1]
        self.tables = [catch, *surveys[:, : self.years]]
        self.fleets = ["catch", *(f"survey_{k + 1}" for k in range(len(surveys)))]
        pattern = np.ones_like(catch) if data.M_pattern is None else data.M_pattern
        self.pattern = np.vstack([pattern, pattern[-1]])[: self.years]
        self.data, self.extended, self.shares = data, method != "surveys_sam", shares
        self.change = change
        self.free = method == "surveys_free"
        self.size = self.years * (2 * self.ages - 1 + self.extended * len(self.fleets))

    def split(self, u):
        """Each row of u holds all log N, then all log F, then each fleet's year effects."""
        years, ages = self.years, self.ages
        log_N, log_F, effects = np.split(u, [years * ages, years * (2 * ages - 1)], axis=1)
        effects = effects.reshape(len(u), -1, years) if self.extended else None
        return log_N.reshape(-1, years, ages), log_F.reshape(-1, years, ages - 1), effects

    def F(self, values, log_F):
        F = np.exp(log_F) * self.data.open_years[:, None]
        return np.concatenate([F, F[..., -1:] * values.get("F_last_age", 1)], axis=2)

    def log_factor(self, values, story):
        """The log of a story's factor in each year. It is zero unless that is the twin's story."""
        if self.change is None or self.change.story != story:
            return np.zeros(self.years)
        return np.log(values["change"]) * np.interp(np.arange(self.years), self.change[1:], [0, 1])

    def M(self, values):
        return values["M"] * self.pattern * np.exp(self.log_factor(values, "M_changed"))[:, None]

    def _process(self, values, log_N, log_F, Z):
        survivors = np.exp(log_N - Z)[:, :-1]
        expected = survivors[..., :-1].copy()
        if self.data.plus_group:
            expected[..., -1] += survivors[..., -1]
        nll = _normal(log_N[:, 1:, 0], log_N[:, :-1, 0], values["sd_recruits"])
        nll += _normal(log_N[:, 1:, 1:], np.log(expected), values["sd_survival"])
        age = np.arange(self.ages - 1)
        covariance = values["sd_F"] ** 2 * values["rho"] ** abs(age[:, None] - age)
        steps = np.diff(log_F, axis=1)
        nll += (steps @ np.linalg.inv(covariance) * steps).sum(axis=(1, 2)) / 2
        return nll + (self.years - 1) * np.linalg.slogdet(2 * np.pi * covariance)[1] / 2

    def fleet(self, values, u, k):
        """The cells that fleet k saw, and the mean and sd of their logarithms."""
        log_N, log_F, effects = self.split(u)
        name, (year, age) = self.fleets[k], np.nonzero(self.tables[k] > 0)
        F = self.F(values, log_F)[:, year, age]
        Z = F + self.M(values)[year, age]
        mean, sd = log_N[:, year, age], values[f"sd_{name}"] * np.ones(year.size)
        if k == 0:
            mean = mean + np.log(F / Z * (1 - np.exp(-Z))) - self.log_factor(values, "catch_changed")[year]
        else:
            last_free = age.max() if self.free else sorted(set(age))[-2:][0]
            q = [values[f"q_{name}_age_{self.data.first_age + min(a, last_free)}"] for a in age]
            mean = (
                mean
                + np.log(q)
                - self.data.timing[k - 1] * Z
                + self.log_factor(values, "surveys_changed")[year]
            )
        if self.extended:
            mean = mean + (f"sd_year_{name}" in values) * effects[:, k, year]
            mean = mean + values.get(f"creep_{name}", 0) * (year - np.unique(year).mean())
            if self.shares is not None:
                sd = sd * self.shares[k, year, age] ** values.get(f"power_{name}", 0)
        return (year, age), mean, sd

    def joint(self, values, u):
        log_N, log_F, effects = self.split(u)
        nll = self._process(values, log_N, log_F, self.F(values, log_F) + self.M(values))
        for k, name in enumerate(self.fleets):
            cells, mean, sd = self.fleet(values, u, k)
            nll += _normal(np.log(self.tables[k][cells]), mean, sd)
            if self.extended:
                nll += _normal(effects[:, k], 0, values.get(f"sd_year_{name}", 1.0))
        return nll

    def _score(self, values, u):
        return self.joint(values, u + 1e-30j * np.eye(u.size)).imag / 1e-30

    def _hessian(self, values, u, step=1e-5):
        """Only states of the same or the next year meet, so every third year's can be moved at once."""
        years, ages = np.arange(self.years), self.ages
        blocks = [(ages, 1), (ages - 1, 1), *[(1, 1)] * (self.extended * len(self.fleets))]
        year = np.concatenate([years.repeat(width) for width, _ in blocks])
        offsets = np.cumsum([0, *(width for width, _ in blocks)])
        role = np.concatenate([np.tile(np.arange(a, b), self.years) for a, b in pairwise(offsets)])
        H = np.zeros((u.size, u.size))
        for group in range(3 * offsets[-1]):
            moved = 3 * role + year % 3 == group
            change = self._score(values, u + step * moved) - self._score(values, u - step * moved)
            H[:, moved] = change[:, None] / (2 * step) * (abs(year[:, None] - year[moved]) <= 1)
        return H

    def nll(self, values, u):
        """The Laplace approximation with its priors, and the states. Newton's method starts from u."""
        for _ in range(30):
            H = self._hessian(values, u)
            step = np.linalg.solve(H, self._score(values, u))
            if abs(step).max() < 1e-10:
                break
            u = u - step
            for _ in range(5):
                u = u - np.linalg.solve(H, self._score(values, u))
        else:
            raise AssertionError("the twin's states did not converge")
        priors = sum((x / 0.3) ** 2 / 2 for name, x in values.items() if name.startswith("power"))
        priors += sum((x / 0.01) ** 2 / 2 for name, x in values.items() if name.startswith("creep"))
        priors += (np.log(values.get("F_last_age", 1)) / 2) ** 2 / 2
        if self.extended:
            kept = [sd for name, sd in values.items() if name.startswith(("sd_year", "sd_survival"))]
            priors -= gamma(2).logpdf(kept).sum()
        return self.joint(values, u[None])[0] + np.linalg.slogdet(H / (2 * np.pi))[1] / 2 + priors, u
