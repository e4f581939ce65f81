"""What fishing that selects by size does to an estimate of M from ages."""

from matplotlib.figure import Figure

from fishmort.report.style import legend_above, panels
from fishmort.study.report.cases import left_out, to_describe
from fishmort.study.report.tables import StudyTables
from fishmort.study.report.topics import scenario_panels
from fishmort.study.report.topics.accuracy import clear_direction


def size_selection_bias(tables: StudyTables) -> Figure:
    figure, (left, right) = panels(2, height=3)
    scenario_panels.errors(left, tables, "M", relative=False)
    left.set_ylabel("Estimated M less true M (per year)")
    scenario_panels.coverage(right, tables, "M")
    legend_above(figure)
    return figure


def findings(tables: StudyTables) -> list[str]:
    """Describe the bias and coverage of the last method alone, which is by default the weighted sample.

    The tables have the others.
    """
    shown = to_describe(tables)
    sentences = left_out(tables, shown)
    for method in (tables.study.methods[n] for n in tables.methods_of("M")[-1:]):
        for case in shown:
            row = tables.summary("M", method).iloc[case.rows[0]].to_dict()
            direction = clear_direction(row["median_error"], row["median_error_mcse"])
            verdict = f"M runs {direction}" if direction else "no clear bias in M"
            sentences.append(
                f"{tables.explained(method)}, at {scenario_panels.scenario_name(tables, case)}: {verdict} "
                f"(median error {scenario_panels.measured(row, 'median_error', '+z.3f')}). "
                f"Coverage of the 95% intervals is {scenario_panels.measured(row, 'coverage', '.0%')}."
            )
    return sentences
