"""Puts a comparison into words."""

import math

import pandas as pd

from fishmort.comparing.answer import (
    ANSWERS,
    CLEAR_LEAD,
    FEWEST_COPIES,
    LEAST_THRESHOLD,
    NO_CHANGE,
    NOT_M,
    RIGHT,
    UNCLEAR,
)
from fishmort.comparing.hypotheses import STEADY
from fishmort.comparing.result import Comparison
from fishmort.kernels.surveys.changes import NEAR_ZERO
from fishmort.kernels.surveys.parameters import CATCH_CHANGED, M_CHANGED, SURVEYS_CHANGED
from fishmort.mortality.methods.surveys.report.consequences import reference
from fishmort.numerics.status import CUTOFF_95
from fishmort.report.text import listed, three_digits

NARROW = 1.0  # a margin over the threshold, in the log-likelihood
NO_PROOF = "This is the best of these stories, and no proof: real data can misfit in other ways too."
TRUTHS = {
    STEADY: "nothing changed",
    M_CHANGED: "M changed",
    CATCH_CHANGED: "the recorded share of the catch changed",
    SURVEYS_CHANGED: "catchability changed",
}
SUBJECTS = {M_CHANGED: "M", CATCH_CHANGED: "the recorded share of the catch", SURVEYS_CHANGED: "catchability"}
ABOUT_CONFUSION = "How often each answer was given, for copies of this stock simulated under each story."


def _stories(result: Comparison) -> pd.DataFrame:
    rows = result.hypotheses[result.hypotheses["tested"]].dropna(subset="nll").set_index("name")
    return rows.assign(gain=(rows.loc[STEADY, "nll"] - rows["nll"]).clip(lower=0))


def _years(row: pd.Series) -> str:
    first, last = row["first_year"], row["last_year"]
    return f"in {last:g}" if first == last else f"between {first:g} and {last:g}"


def _story(name: str, row: pd.Series) -> str:
    """What one story says happened, as a clause."""
    factor = row["factor"]
    if name == M_CHANGED:
        said = (
            f"M {'rose' if factor > 1 else 'fell'} from {row['M_before']:.2f} to {row['M_after']:.2f} a year"
        )
    elif name == CATCH_CHANGED:
        said = f"{SUBJECTS[name]} {'fell' if factor > 1 else 'rose'} to {1 / factor:.0%} of what it was"
    else:
        said = f"the surveys' catchability {'rose' if factor > 1 else 'fell'} to {factor:.0%} of what it was"
    return f"{said} {_years(row)}"


def headline(result: Comparison) -> str:
    """The answer, in a plain sentence."""
    rows = _stories(result)
    said = {name: _story(name, row) for name, row in rows.drop(STEADY).iterrows()}
    if result.answer is None:
        if not said:
            return "There is no answer, since no fit of a change converged."
        return (
            f"There is no answer, since it takes at least {FEWEST_COPIES} fitted copies with no change to "
            "hold false alarms to 5%. Ask for more replicates."
        )
    if result.answer == NO_CHANGE:
        return "Answer: no_change. These data show no change in M, the recording of catch, or the surveys."
    if result.answer == M_CHANGED:
        return f"Answer: M_changed. The story that fits best is that {said[M_CHANGED]}."
    others = ", or ".join(said[name] for name in (CATCH_CHANGED, SURVEYS_CHANGED) if name in said)
    if result.answer == NOT_M:
        return (
            f"Answer: {NOT_M}. The catch and the surveys drifted apart, which a change in M explains less "
            f"well. The data cannot tell which of the two changed: either {others}."
        )
    stories = ", or ".join(said.values())
    return f"Answer: {UNCLEAR}. Something changed, but the data cannot tell what: either {stories}."


def on_reliability(result: Comparison) -> list[str]:
    """How often this answer was given in simulation when it was right, and when it was wrong."""
    if result.answer is None:
        return []
    rows = result.confusion[result.confusion["truth"].isin(RIGHT)].dropna().set_index("truth")
    shares = rows[result.answer]
    said = {truth: f"{share:.0%} of those in which {TRUTHS[truth]}" for truth, share in shares.items()}
    right = [text for truth, text in said.items() if RIGHT[truth] == result.answer]
    wrong = [text for truth, text in said.items() if RIGHT[truth] != result.answer]
    if result.answer == UNCLEAR:
        return [f"In simulated copies of this stock, that answer was given for {listed(wrong)}."]
    if result.answer == NO_CHANGE:
        return [f"In simulated copies of this stock, that answer was rightly given for {listed(right)}."]
    return [
        f"In simulated copies of this stock, that answer was rightly given for {listed(right)}, and wrongly "
        f"for {listed(wrong)}."
    ]


def on_margin(result: Comparison) -> list[str]:
    """That a change was only just declared, if so."""
    if not 0 < (margin := result.gain - result.threshold) < NARROW:
        return []
    return [
        f"The change passes its threshold by only {margin:.2f} in log-likelihood, so a little more data "
        "could turn the answer to no_change."
    ]


def on_size(result: Comparison) -> list[str]:
    """How loosely the data fix the years and the size of a change in M, if that story is in the answer."""
    if result.answer not in (M_CHANGED, UNCLEAR) or M_CHANGED not in _stories(result).index:
        return []
    rows, best = result.tables["gains"].query(f"name == '{M_CHANGED}'"), _stories(result).loc[M_CHANGED]
    rows, lines = rows[rows["gain"] >= rows["gain"].max() - CUTOFF_95], []
    if len(rows) > 1:
        before, after = rows["M_before"], rows["M_before"] * rows["factor"]
        lines.append(
            f"Other years fit a change in M about as well, with middles from {rows['middle_year'].min():g} "
            f"to {rows['middle_year'].max():g}. They put M at {before.min():.2f} to {before.max():.2f} "
            f"before it, and {after.min():.2f} to {after.max():.2f} after."
        )
    if best["factor_lower"] < 1 < best["factor_upper"] or min(best["M_before"], best["M_after"]) < NEAR_ZERO:
        lines.append(
            "That story takes M close to zero, or leaves its size open, so do not use its values of M."
        )
    return lines


def on_missed(result: Comparison) -> list[str]:
    """How large a change could have been missed, if none was found."""
    if result.answer != NO_CHANGE:
        return []
    sizes = [
        f"{f'of up to {factor:.1f}-fold' if math.isfinite(factor) else 'of any size'} in {SUBJECTS[name]}"
        for name, factor in result.could_miss.items()
    ]
    return [
        "A change could have been missed, at least one time in five, if it was one "
        f"{listed(sizes).replace(' and of', ', or of')}."
    ]


def on_gains(result: Comparison) -> list[str]:
    """The gains against the threshold, and what was searched for."""
    rows, stated = _stories(result).drop(STEADY), result.study.scenarios[0].settings.stated_change
    if rows.empty:
        return []
    gains = listed(f"{gain:.1f} for {name}" for name, gain in rows["gain"].items())
    said = f"Over no change, the log-likelihood gains {gains}."
    if math.isfinite(result.threshold):
        said += f" A change needs a gain above {result.threshold:.1f}, and a cause a lead of {CLEAR_LEAD:g}."
    if result.answer == NO_CHANGE and result.gain > LEAST_THRESHOLD:
        said += (
            " So the best story comes near. But over all the fits that were tried, copies of this stock with "
            "no change gain as much too often. A steep change in F does that, since it can pass for a change "
            "in the catch or the surveys."
        )
    return [said if stated else f"{said} The years were searched for, which AIC does not allow for."]


def on_advice(result: Comparison) -> list[str]:
    """Whether the choice among the hypotheses matters for the advice."""
    rows = result.hypotheses.dropna(subset="catch_at_F_spr")
    if rows.empty:
        return []
    lacking = result.hypotheses.dropna(subset="nll").drop(rows.index)["name"]
    catch, F, F_spr, year = (
        rows["catch_at_F_spr"],
        rows["F_over_F_spr"],
        reference(result.fit),
        result.fit.data.last_catch_year,
    )
    return [
        f"Over the hypotheses, F in {year} is {F.min():.2f} to {F.max():.2f} times {F_spr}, and the "
        f"catch at {F_spr} in {year + 1} is {three_digits(catch.min())} to {three_digits(catch.max())}. "
        f"Under {CATCH_CHANGED}, that takes in the catch that is not recorded. None is a quota.",
        *(
            [f"There is no {F_spr} under {listed(lacking)}, as happens if M is zero or very high."]
            if len(lacking)
            else []
        ),
    ]


def on_tables(result: Comparison) -> list[str]:
    """How the tables of M rank, and what the stories assume of M."""
    rows, lines = result.hypotheses.dropna(subset="aic"), []
    if len(given := rows[~rows["tested"]].sort_values("aic")):
        behind = listed(f"{row.delta_aic:.1f} for {row.name}" for row in given.itertuples())
        lines.append(
            "The tables of M were held as given, and are ranked by AIC alone, which no simulation has "
            f"tested. AIC is above the lowest of all by {behind}."
        )
    steady = result.tables["by_year"].query(f"name == '{STEADY}'")["M"]
    if steady.max() > 1.001 * steady.min():
        lines.append(
            "Every story keeps the assumed M's own pattern over the years, so a change is one beyond that."
        )
    return lines


def main_points(result: Comparison) -> list[str]:
    """The findings that stand under the headline."""
    first = [*on_reliability(result), *on_missed(result), *on_margin(result), NO_PROOF, *on_size(result)]
    return [*(first if result.answer else []), *on_gains(result), *on_advice(result), *on_tables(result)]


def _text(value: float, form: str) -> str:
    return "" if math.isnan(value) else format(value, form)


def table_of_fits(result: Comparison) -> pd.DataFrame:
    """The hypotheses as a table to read. A column that has nothing is left out."""
    F_spr, rows = reference(result.fit), []
    for row in result.hypotheses.itertuples():
        has_change = math.isfinite(row.first_year)
        factor = f"{row.factor:.2f} ({row.factor_lower:.2f} to {row.factor_upper:.2f})"
        rows.append(
            {
                "Hypothesis": row.name,
                "nll": _text(row.nll, ".2f"),
                "AIC": _text(row.aic, ".1f"),
                "Factor (95% interval)": factor if has_change else "",
                "Years": f"{row.first_year:g} to {row.last_year:g}" if has_change else "",
                "M before": _text(row.M_before, ".3f"),
                "M after": _text(row.M_after, ".3f"),
                "Mohn's rho, biomass": _text(row.mohns_rho, "+z.2f"),
                "Mohn's rho, F": _text(row.mohns_rho_mean_F, "+z.2f"),
                f"F over {F_spr}": _text(row.F_over_F_spr, ".2f"),
                f"Catch at {F_spr}": ""
                if math.isnan(row.catch_at_F_spr)
                else three_digits(row.catch_at_F_spr),
            }
        )
    table = pd.DataFrame(rows)
    return table.loc[:, (table != "").any()]


def table_of_answers(result: Comparison) -> pd.DataFrame:
    """The confusion table to read."""
    rows = result.confusion
    shares = {answer: [_text(share, ".0%") for share in rows[answer]] for answer in ANSWERS}
    return pd.DataFrame({"True story": rows["truth"], **shares, "Copies": rows["copies"]})


def printed(result: Comparison) -> list[str | pd.DataFrame]:
    """Every line and table that `fishmort compare` prints as its result."""
    shown: list[str | pd.DataFrame] = [headline(result), *main_points(result), "", table_of_fits(result)]
    return [*shown, "", ABOUT_CONFUSION, table_of_answers(result)] if result.answer else shown
