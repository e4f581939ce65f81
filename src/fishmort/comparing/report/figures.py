"""The figures of a comparison. A hypothesis has the same look in each."""

import math
from itertools import cycle
from typing import Any

from matplotlib.figure import Figure

from fishmort.comparing.result import Comparison
from fishmort.mortality.methods.surveys.report.figures import short_label
from fishmort.mortality.methods.surveys.report.stock_figures import UNITS
from fishmort.report import style
from fishmort.report.style import legend_above, panels, scale_to, whole_numbers

STORY_LOOKS = ((style.BLACK, "-"), (style.RED, "-"), (style.BLUE, "--"), (style.GREEN, "-."))
TABLE_COLOURS = (style.ORANGE, style.PINK, style.SKY, style.GREY)


def _looks(result: Comparison) -> dict[str, dict[str, Any]]:
    of_tables = zip(
        cycle(TABLE_COLOURS), cycle([":"] * len(TABLE_COLOURS) + [(0, (1, 3))] * len(TABLE_COLOURS))
    )
    names = result.hypotheses["name"]
    looks = [*STORY_LOOKS, *(next(of_tables) for _ in names[len(STORY_LOOKS) :])]
    return {
        name: {"color": colour, "linestyle": line, "label": short_label(name)}
        for name, (colour, line) in zip(names, looks, strict=True)
    }


def _by_year(result: Comparison, labels: dict[str, str]) -> Figure:
    rows, looks = result.tables["by_year"], _looks(result)
    figure, axes = panels(len(labels))
    for panel, (column, label) in zip(axes, labels.items(), strict=True):
        is_factor = column.endswith("_factor")
        for name, own in rows.groupby("name", sort=False):
            if not is_factor or (own[column] != 1).any():
                panel.plot(own["year"], own[column], **looks[name])
        if is_factor:
            panel.axhline(1, color=style.GREY, linewidth=0.6)
        panel.set(xlabel="Year", ylabel=label)
        scale_to(panel, rows[column], may_be_log=column in ("spawning_biomass", "recruits"))
        whole_numbers(panel)
    legend_above(figure, columns=5)
    return figure


def stories(result: Comparison) -> Figure:
    """M and the two factors, by year."""
    labels = {
        "catch_factor": "True catch over recorded",
        "survey_factor": "Catchability over its first value",
    }
    return _by_year(result, {"M": "M of adults (per year)"} | labels)


def biomass_by_story(result: Comparison) -> Figure:
    """The stock's history under each hypothesis."""
    size = "spawning_biomass" if "spawning_biomass" in result.tables["by_year"] else "recruits"
    return _by_year(result, {name: UNITS[name] for name in (size, "mean_F")})


def gain_by_year(result: Comparison) -> Figure:
    """Each story's gain against the middle year of its change."""
    figure, (axes,) = panels(1)
    looks = _looks(result)
    for marker, (name, own) in zip(
        style.MARKERS, result.tables["gains"].groupby("name", sort=False), strict=False
    ):
        axes.plot(own["middle_year"], own["gain"], marker=marker, **looks[name])
    if math.isfinite(result.threshold):
        axes.axhline(result.threshold, color=style.GREY, linestyle="--", linewidth=0.9, label="threshold")
    years = result.fit.data.years
    axes.update_datalim([(years[0], 0), (years[-1], 0)])
    axes.autoscale_view()
    axes.set(xlabel="Middle year of the change", ylabel="Gain in log-likelihood", ylim=(0, None))
    whole_numbers(axes)
    legend_above(figure, columns=2)
    return figure
