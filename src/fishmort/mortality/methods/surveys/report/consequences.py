"""Puts into words what M does to the advice, and what each choice of M risks."""

import math

import numpy as np
import pandas as pd

from fishmort.errors import plural
from fishmort.fishing.per_recruit import MOST_F
from fishmort.mortality.methods.surveys.inputs import age_range
from fishmort.mortality.methods.surveys.outlook import has_spawners
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.report.text import listed, three_digits

SERIES = {"mean_F": "mean F", "spawning_biomass": "spawning biomass", "recruits": "recruits"}
SOURCES = {"data": "the data's interval", "combined": "the data and the second opinion combined"}
SOURCES["outside"] = "the second opinion's interval"
ONLY_M = "This carries only the uncertainty of M, and is no quota."
SAME_M = 5e-4  # a difference that three decimals hide
SLIGHT = 0.05  # a miss of the reference F that is not called a risk


def reference(result: SurveyFit, kind: str = "F") -> str:
    """The name of a reference point, such as F40%."""
    return f"{kind}{result.options.spr:g}%"


def marked_advice(result: SurveyFit) -> pd.DataFrame:
    """The advice at the best fit, the ends of the interval and the assumed M, to three digits."""
    rows = result.tables["advice"].query("point != ''").drop(columns="nll_rise").set_index("point")
    if has_spawners(result.data):
        rows = rows.drop(columns=["mean_F_relative", "spawning_biomass_relative"])
    rows = rows.rename(lambda point: point.replace("estimate", "held" if result.M_held else "best fit"))
    return rows.map(lambda value: float(f"{value:.3g}")).reset_index()


def _span(values: pd.Series) -> str:
    return " to ".join(dict.fromkeys(f"{end:.2f}" for end in (values.min(), values.max())))


def _fold(values: pd.Series) -> str:
    ratio = values.max() / values.min()
    return "over 100-fold" if ratio >= 100 else f"{ratio:.1f}-fold" if ratio >= 1.5 else f"by {ratio - 1:.0%}"


def _side(ratios: pd.Series) -> str:
    return "above" if ratios.min() > 1 else "below" if ratios.max() <= 1 else ""


def _no_reference(result: SurveyFit, where: str) -> str:
    return (
        f"There is no {reference(result)} {where}, since no F up to {MOST_F:g} brings spawning biomass per "
        "recruit so low. That happens if fish spawn before they are caught, or if M is zero or very high."
    )


def _over_range(result: SurveyFit, rows: pd.DataFrame, span: str) -> list[str]:
    """What the catch and the status do over some values of M, which the `span` names."""
    known, year, F_spr = rows.dropna(subset="F_spr"), result.data.last_catch_year, reference(result)
    if known.empty:
        return [_no_reference(result, f"over {span}")]
    catch, F, biomass = (known[name] for name in ("catch_at_F_spr", "F_over_F_spr", "biomass_over_B_spr"))
    sides = {"F": _side(F), "spawning biomass": _side(biomass)}
    status = f"does not change sides: F stays {sides['F']} {F_spr}"
    if crossing := [name for name, side in sides.items() if not side]:
        status = f"changes sides, for {listed(crossing)}"
    lines = [
        f"Over {span}, the catch at {F_spr} in {year + 1} changes {_fold(catch)}, from "
        f"{three_digits(catch.min())} to {three_digits(catch.max())}, and the stock's status {status}.",
        f"In {year}, F ({age_range(*result.mean_F_ages)}) is {_span(F)} times {F_spr}, and spawning biomass "
        f"is {_span(biomass)} times {reference(result, 'B')}. {ONLY_M}",
    ]
    shown = pd.concat([rows, result.tables["advice"].query("point != ''")])
    if len(lacking := shown.loc[shown["F_spr"].isna(), "M"]):
        values = list(dict.fromkeys(f"{M:.2f}" for M in sorted(lacking)))
        lines.append(_no_reference(result, f"at an M of {listed(values, most=3)}"))
    return lines


def _at_held_M(result: SurveyFit, row: pd.Series) -> list[str]:
    year, F_spr = result.data.last_catch_year, reference(result)
    said = f"In {year}, F ({age_range(*result.mean_F_ages)}) is {row['mean_F']:.2f}"
    if math.isnan(row.get("F_spr", math.nan)):
        return [f"{said}.", *([_no_reference(result, "at this M")] if "F_spr" in row else [])]
    return [
        f"{said}, or {row['F_over_F_spr']:.2f} times {F_spr}, and spawning biomass is "
        f"{row['biomass_over_B_spr']:.2f} times {reference(result, 'B')}. The catch at {F_spr} in {year + 1} "
        f"is {three_digits(row['catch_at_F_spr'])}, which carries no uncertainty, and is no quota."
    ]


def on_advice(result: SurveyFit) -> list[str]:
    """How far the advice moves over the plausible values of M. Without weights, how far F does."""
    if (rows := result.tables.get("advice")) is None:
        return []
    if result.M_held:
        return _at_held_M(result, rows.iloc[0])
    if plausible := result.plausible:
        span = f"the plausible M of {_span(plausible.advice['M'])} ({SOURCES[plausible.source]})"
        return _over_range(result, plausible.advice, span)
    if has_spawners(result.data):
        return _over_range(
            result, rows[rows["M"] > 0], f"the profile's M of {_span(rows['M'])}, since there is no interval"
        )
    if (rows := rows[rows["M"].between(result.M.lower, result.M.upper)]).empty:
        return []
    return [
        f"Over the interval for M, mean F ({age_range(*result.mean_F_ages)}) in "
        f"{result.data.last_catch_year} is {_span(rows['mean_F'])}. Without weights and maturity there is no "
        "reference point to set it against."
    ]


def _risk(result: SurveyFit, cells: pd.DataFrame) -> str:
    """The catch that one row of the decision table advises, and the worst that it could do on either side."""
    catch, F, F_spr = cells["catch"].iloc[0], cells["F_over_F_spr"], reference(result)
    if math.isnan(catch):
        return f"gives no catch, since it has no {F_spr}"
    risks = ["a catch that the stock cannot give"] if cells["biomass_change"].isna().any() else []
    if F.max() > 1 + SLIGHT:
        risks.append(f"overfishing (F up to {F.max():.2f} times {F_spr})")
    if F.min() < 1 - SLIGHT:
        risks.append(f"lost catch (F down to {F.min():.2f} times {F_spr})")
    return f"advises a catch of {three_digits(catch)}, and risks {' or '.join(risks) or 'little'}"


def on_risks(result: SurveyFit, with_doubts: bool = True) -> list[str]:
    """What is risked by keeping the assumed M and by changing it, and why any cell of the table is empty."""
    if "decisions" not in result.tables or not result.plausible:
        return []
    rows, use = result.tables["decisions"], result.plausible.M
    by_M = dict(list(rows.groupby("advised_M")))
    said = f"Using an M of {use:.3f} {_risk(result, by_M[use])}."
    if assumed := result.assumed:
        same = abs(use - assumed.M) < SAME_M
        other = rows["true_M"].max() if same else use
        kept = f"Keeping the assumed M of {assumed.M:.3f}{', which is the M to use,' if same else ''}"
        said = (
            f"{kept} {_risk(result, by_M[assumed.M])}; changing it to {other:.3f} "
            f"{_risk(result, by_M[other])}."
        )
    lines = [f"{said} These are for a true M from {rows['true_M'].min():.3f} to {rows['true_M'].max():.3f}."]
    if with_doubts and result.plausible.source != "outside" and (result.doubts or result.M_on_bound):
        lines[0] += " The doubts about the fit apply to them too."
    if rows[["F_over_F_spr", "biomass_change"]].isna().any(axis=None):
        lines.append(
            f"A cell of the decision table is empty where there is no {reference(result)}, or where the "
            f"catch is more than the stock could give at any F up to {MOST_F:g}."
        )
    return lines


def decision_table(result: SurveyFit) -> pd.DataFrame:
    """The decision table to read: a row for each advised M, and a column for each true one."""
    shown: dict[str, list[str]] = {}
    for advised, cells in result.tables["decisions"].groupby("advised_M"):
        is_assumed = result.assumed and advised == result.assumed.M
        catch = cells["catch"].iloc[0]
        row = {"Advised M": f"{advised:.3f}" + (" (assumed)" if is_assumed else "")}
        row["Catch"] = "" if np.isnan(catch) else three_digits(catch)
        for n, cell in enumerate(cells.itertuples()):
            parts = [f"{cell.F_over_F_spr:.2f}", f"{cell.biomass_change:+z.0%}"]
            header = f"If M is {cell.true_M:.3f} (weight {cell.weight:g})"
            row[header + " " * (n if header in row else 0)] = ", ".join(
                part for part in parts if "nan" not in part
            )
        for name, text in row.items():
            shown.setdefault(name, []).append(text)
    return pd.DataFrame(shown)


def about_decisions(result: SurveyFit) -> str:
    """How to read the decision table."""
    return (
        f"The decision table. A row takes the catch at {reference(result)} that one M would advise. A cell "
        f"gives the F that it would cause, over the true {reference(result)}, and the change in mature "
        "biomass over the year."
    )


def on_rho(result: SurveyFit) -> list[str]:
    """Mohn's rho, if the fit has peels."""
    if "peels" not in result.tables:
        return []
    peels = result.tables["peels"]
    parts = [
        f"{rho:+z.2f} for {SERIES[name]}" for name, rho in result.mohns_rho.items() if math.isfinite(rho)
    ]
    count = plural(peels["dropped"].nunique() - 1, "peel")
    return [f"With M held at {peels['M'].iloc[0]:.3f}, Mohn's rho over {count} is {listed(parts)}."]


def printed(result: SurveyFit, with_doubts: bool = True) -> list[str | pd.DataFrame]:
    """The lines and tables on the advice, for the terminal."""
    shown: list[str | pd.DataFrame] = []
    if advice := on_advice(result):
        shown += ["", *advice]
        shown += [marked] if len(marked := marked_advice(result)) else []
    if risks := on_risks(result, with_doubts):
        shown += ["", about_decisions(result), decision_table(result), *risks]
    return shown
