"""The sea mullet case, beside the published numbers."""

import pandas as pd
from matplotlib.figure import Figure

from fishmort.mortality.mullet.published import HEADLINE_M, SELECTIVITY
from fishmort.report.page import PageTable, Section
from fishmort.report.style import BLUE, GREY, RED, legend_above, panels
from fishmort.study.report.tables import StudyTables

CURVES = {"given": ("held at the paper's Table 6", BLUE), "flat-from:4": ("estimated, flat from age 4", RED)}


def _read(tables: StudyTables, name: str) -> pd.DataFrame:
    return pd.read_csv(tables.outdir / "mullet" / f"{name}.csv")


def mullet_profile(tables: StudyTables) -> Figure:
    profile = _read(tables, "profile")
    figure, (axes,) = panels(1, height=2.8)
    for name, rows in profile.groupby("selectivity", sort=False):
        label, colour = CURVES[name]
        axes.plot(rows["M"], rows["nll"] - profile["nll"].min(), color=colour, label=f"Selectivity {label}")
    axes.axvline(
        HEADLINE_M[0], color=GREY, linestyle="--", linewidth=0.9, label=f"Published M, {HEADLINE_M[0]}"
    )
    axes.set(xlabel="Natural mortality M (per year)", ylabel="Profile nll above the lowest", ylim=(-3, 125))
    legend_above(figure, columns=1)
    return figure


def findings(tables: StudyTables) -> list[str]:
    rows = _read(tables, "weighting").query("sample == 'weighted'").set_index("selectivity")
    held, estimated = rows.loc["given"], rows.loc["flat-from:4"]
    if estimated["status"] == "not_identified":
        verdict = f"these data do not identify M: the best fit, {estimated['M']:.2f}, is total mortality"
    else:
        verdict = f"M is {estimated['M']:.3f}"
    return [
        f"Sea mullet: with the paper's selectivity, M is {held['M']:.3f} (published: "
        f"{HEADLINE_M[0]}), at an nll "
        f"{held['nll_published'] - held['nll']:.1f} below that of its Table 6. "
        f"With selectivity estimated, {verdict}."
    ]


def _with_errors(rows: pd.DataFrame, name: str, suffix: str) -> list[str]:
    pairs = zip(rows[f"{name}{suffix}"], rows[f"{name}_se{suffix}"], strict=True)
    form = "g" if suffix else ".3f"  # published numbers keep the digits that they were given
    return [
        f"{value:{form}}" + (f" \N{PLUS-MINUS SIGN} {se:{form}}" if se == se else "*") for value, se in pairs
    ]


def _truncated(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    sources = {"fishmort": "", "published": "_published"}
    both = pd.concat(
        rows.assign(source=key, text=_with_errors(rows, name, end)) for key, end in sources.items()
    )
    wide = both.pivot(index=["last_year", "source"], columns="age_groups", values="text")
    return wide.reset_index().rename(columns={"last_year": "last year"})


def sections(tables: StudyTables) -> list[Section]:
    truncation, weighting = _read(tables, "truncation"), _read(tables, "weighting")
    compared = (
        weighting[["sample", "selectivity"]]
        .replace("given", "Table 6")
        .assign(
            **{
                f"{name}{end.replace('_', ', ')}": _with_errors(weighting, name, end)
                for name in ("M", "q")
                for end in ("", "_published")
            },
            nll=weighting["nll"].map("{:.2f}".format),
            **{"nll at the published values": weighting["nll_published"].map("{:.2f}".format)},
            overdispersion=weighting["overdispersion"],
        )
    )
    widths = _read(tables, "widths")
    by_width = pd.DataFrame(
        {"first age group": [f"{12 * width:g} months" for width in widths["first_width"]]}
        | {name: _with_errors(widths, name, "") for name in ("M", "q")}
        | {"nll": widths["nll"].map("{:.2f}".format)}
    )
    held = pd.DataFrame(SELECTIVITY).T.rename_axis("sample").reset_index()
    by = "by last year and number of age groups, with selectivity held at Table 6"
    blocks: list[str | PageTable] = [
        "Queensland's sea mullet, aged by Queensland's fisheries department. Table numbers are those of the "
        "2015 preprint of Kienzle (2016); the published rows for 2010 and 2011 are from its 2014 draft. q is "
        "in units of 10⁻⁵ a boat-day. A star marks a fit that does not identify M, or a value on a bound. "
        "Our standard errors take the selectivity as known where it is held, and do not allow for "
        "overdispersion.",
        PageTable(_read(tables, "data"), "Table 2. Fish aged, catch in tonnes and effort in boat-days."),
        PageTable(
            _read(tables, "probabilities").round(3),
            "Table 3. Fitted P, weighted. Each cohort's diagonal sums to 1.",
        ),
        PageTable(_truncated(truncation, "q"), f"Table 4. Catchability {by}."),
        PageTable(_truncated(truncation, "M"), f"Table 5. Natural mortality {by}."),
        PageTable(compared, "Table 6. Unweighted and weighted samples."),
        "The paper's first age group is 18 months long, where every other is a year. The fits above take it "
        f"to be a year. Giving it its true width moves M from {widths['M'].iloc[0]:.3f} to "
        f"{widths['M'].iloc[1]:.3f}.",
        PageTable(
            by_width,
            "The weighted sample, with selectivity held at Table 6, by the width of the first group.",
        ),
        PageTable(held, "The selectivity at age of the paper's Table 6.", folded=True),
    ]
    return [Section("Sea mullet", blocks)]
