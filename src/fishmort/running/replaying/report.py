"""The finding, the table and the diagnostic plot of one replayed fit."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishmort.estimator import Batch
from fishmort.fishing.selectivity import logistic
from fishmort.kernels.surveys.parameters import fleet_name
from fishmort.numerics.status import Z_95
from fishmort.report.style import BLACK, BLUE, GREY, ORANGE, PALETTE, panels, whole_numbers
from fishmort.running.replaying.row import Replay
from fishmort.running.replaying.surveys import has_surveys
from fishmort.study.models.age_sampling import shares


def _estimates(axes: Axes, row: Mapping[str, Any]) -> None:
    names = [name[:-4] for name in row if name.endswith("_hat") and row.get(f"{name[:-4]}_true")]
    truth, estimate, se = (
        np.array([row.get(f"{name}_{part}", np.nan) for name in names]) for part in ("true", "hat", "se")
    )
    axes.errorbar(estimate / truth, range(len(names)), xerr=Z_95 * se / np.abs(truth), fmt="o")
    axes.axvline(1, color=GREY, linestyle="--", linewidth=0.8)
    axes.set_yticks(range(len(names)), names)
    axes.set(title="Estimates and 95% intervals", xlabel="Estimate / truth", ylim=(len(names) - 0.5, -0.6))


def _age_sample(axes: list[Axes], replayed: Replay) -> None:
    sample, caught, row = replayed.sample, replayed.population["catch_at_age"], replayed.refitted
    if caught.ndim == 3:  # the first fleet stands for all
        sample, caught = {name: values[0] for name, values in sample.items()}, caught[0]
    counts = np.nan_to_num(sample["counts"])
    year, age = np.meshgrid(*(np.arange(1.0, size + 1) for size in counts.shape), indexing="ij")
    axes[0].scatter(year, age, s=60 * (counts / max(counts.max(), 1)), color=BLUE, linewidths=0)
    axes[0].set(title="Fish aged (area of circle)", xlabel="Year", ylabel="Age group")
    for name, colour in ("effort", BLUE), ("catch", ORANGE):
        values = sample[name]
        axes[1].plot(
            year[:, 0],
            values / (np.nansum(values) / max(np.isfinite(values).sum(), 1) or 1),
            color=colour,
            label=name,
        )
    axes[1].set(title="Reported effort and catch", xlabel="Year", ylabel="Relative to the mean")
    axes[2].bar(age[0], counts.sum(axis=0) / max(counts.sum(), 1), color=BLUE, alpha=0.5, label="sample")
    axes[2].plot(age[0], caught.sum(axis=0) / (caught.sum() or 1), "o", color=BLACK, label="true catch")
    if "selectivity" in replayed.population:
        axes[2].plot(age[0], replayed.population["selectivity"], color=BLACK, label="true selectivity")
    if "alpha_hat" in row and "beta_hat" in row:
        fitted = logistic(age[0], row["alpha_hat"], row["beta_hat"])
        axes[2].plot(age[0], fitted, "--", color=ORANGE, label="fitted selectivity")
    axes[2].set(title="Ages and selectivity", xlabel="Age group", ylabel="Proportion")
    for panel in axes[1:]:
        panel.legend()
    for panel in axes:
        whole_numbers(panel)


def _surveyed_sample(axes: list[Axes], sample: Batch) -> None:
    """Each fleet's total by year and its mean composition, and the catch's composition in each year."""
    for fleet, values in enumerate([sample["catch_at_age"], *sample["surveys"]]):
        totals, label = np.nansum(values, axis=1), fleet_name(fleet).replace("_", " ")
        if (seen := totals > 0).any():
            composition = shares(np.nan_to_num(values[seen]))
            year, age = np.meshgrid(1 + np.flatnonzero(seen), 1 + np.arange(values.shape[1]), indexing="ij")
            axes[1].plot(year[:, 0], totals[seen] / totals[seen].mean(), label=label)
            axes[2].plot(age[0], composition.mean(axis=0), label=label)
            if not fleet:
                axes[0].scatter(year, age, s=60 * composition, color=BLUE, linewidths=0)
    axes[0].set(title="Share of the year's catch (area of circle)", xlabel="Year", ylabel="Age group")
    axes[1].set(title="Catch and surveys, all ages", xlabel="Year", ylabel="Relative to the mean")
    axes[2].set(title="Mean age composition", xlabel="Age group", ylabel="Proportion")
    if 0 < len(axes[2].lines) <= len(PALETTE):
        axes[2].legend()
    for panel in axes:
        whole_numbers(panel)


def diagnostic(replayed: Replay) -> Figure:
    """Plot the estimates against the truth and, in a study of ages, the sample behind them."""
    ages, surveys = replayed.method.fitter.data in ("ages", "fishery"), has_surveys(replayed.sample)
    figure, axes = panels(4 if ages or surveys else 1, columns=2)
    _estimates(axes[0], replayed.refitted)
    if ages:
        _age_sample(axes[1:], replayed)
    elif surveys:
        _surveyed_sample(axes[1:], replayed.sample)
    method = replayed.method
    figure.suptitle(
        f"Row {replayed.row}: {method.estimator} on {method.strategy}, {replayed.refitted['status']}"
    )
    return figure


def findings(replayed: Replay) -> list[str]:
    agreement = "differs from" if replayed.differences else "matches"
    return [f"Row {replayed.row} was simulated and fitted again, and {agreement} the stored row."]


def main_table(replayed: Replay) -> pd.DataFrame:
    return replayed.tables["comparison"]


def figures(replayed: Replay) -> dict[str, Figure]:
    return {"diagnostic": diagnostic(replayed)}
