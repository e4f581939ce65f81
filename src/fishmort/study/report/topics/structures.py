"""How well each structure of the integrated model recovers a stock that has both ages and sizes."""

from matplotlib.figure import Figure

from fishmort.report.style import legend_above, panels
from fishmort.report.text import listed
from fishmort.study.report.cases import left_out, to_describe
from fishmort.study.report.tables import StudyTables
from fishmort.study.report.topics import scenario_panels

QUANTITIES = {"spawning_biomass": "Spawning biomass", "depletion": "Depletion"}


def structure_errors(tables: StudyTables) -> Figure:
    figure, all_axes = panels(2, height=2.8, sharey=True)
    for axes, (parameter, title) in zip(all_axes, QUANTITIES.items(), strict=True):
        scenario_panels.errors(axes, tables, parameter, relative=True)
        axes.set_title(f"{title} in the last year")
    all_axes[0].set_ylabel("Error (% of the true value)")
    legend_above(figure)
    return figure


def structure_coverage(tables: StudyTables) -> Figure:
    figure, all_axes = panels(2, sharey=True)
    for axes, (parameter, title) in zip(all_axes, QUANTITIES.items(), strict=True):
        scenario_panels.coverage(axes, tables, parameter)
        axes.set_title(f"{title} in the last year")
    legend_above(figure)
    return figure


def findings(tables: StudyTables) -> list[str]:
    shown, methods = to_describe(tables, sentences=len(QUANTITIES)), tables.study.methods
    sentences = left_out(tables, shown)
    for parameter, title in QUANTITIES.items():
        rows = {
            methods[n].estimator: tables.summary(parameter, methods[n]).to_dict("records")
            for n in tables.methods_of(parameter)
        }
        for case in shown if rows else []:
            (group,) = case.rows
            biases = listed(
                f"{scenario_panels.measured(own[group], 'median_rel_error', '+z.1%')} for {name}"
                for name, own in rows.items()
            )
            misses = listed(f"{own[group]['median_abs_rel_error']:.1%}" for own in rows.values())
            sentences.append(
                f"{title}, at {scenario_panels.scenario_name(tables, case)}: the median error is {biases}. "
                f"The median absolute error is {misses}."
            )
    return sentences
