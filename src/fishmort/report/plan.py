"""The figure and page of `fishmort plan`."""

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from fishmort.report.page import Picture, Section, Table, page
from fishmort.report.study.marks import measure, reference
from fishmort.report.style import BLUE, ORANGE, panels, render
from fishmort.study.planning.search import Plan


def plan_figure(plan: Plan) -> Figure:
    curve = plan.curve
    figure, (precision, bias, coverage) = panels(3, sharex=True)
    for axes, name, scale in (precision, "empirical_se", 1), (bias, "bias", 1), (coverage, "coverage", 100):
        measure(
            axes, curve["sample_size"], curve, name, {"color": BLUE, "marker": "o", "label": "scatter"}, scale
        )
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.xaxis.set(major_formatter=StrMethodFormatter("{x:,.0f}"), minor_formatter=NullFormatter())
        if plan.sample_size:
            axes.axvline(plan.sample_size, color=ORANGE, linewidth=0.9, zorder=0)
    precision.plot(
        curve["sample_size"], curve["median_model_se"], color="black", linewidth=0.8, label="reported"
    )
    precision.legend()
    for axes, level in (precision, plan.target_se), (bias, 0), (coverage, 95):
        reference(axes, level)
    precision.set(ylabel="Standard error of M (per year)", ylim=(0, None))
    bias.set_ylabel("Bias of M (per year)")
    coverage.set_ylabel("Coverage of the 95% interval (%)")
    figure.supxlabel("Fish aged a year", fontsize=8.5)
    return figure


def plan_page(plan: Plan) -> str:
    sections = []
    if len(plan.curve):
        caption = "Dashed lines mark the target, no bias and 95%. Bars reach two Monte Carlo standard errors."
        picture = Picture(render(plan_figure(plan)), caption)
        sections = [Section("By sample size", [picture, Table(plan.curve, "The simulated sample sizes.")])]
    return page("How many fish to age", [plan.answer, plan.assumption], sections, plan.warnings)
