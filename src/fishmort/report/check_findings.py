"""A check's verdict, in words."""

from fishmort.report.fit_findings import with_interval
from fishmort.report.text import listed
from fishmort.study.check.design import AS_FITTED
from fishmort.study.check.result import Check

SOURCES = {"data": "from the data alone", "combined": "from the data and the second opinion combined"}


def headline(result: Check) -> str:
    verdict = f"Verdict: {result.verdict}."
    if result.use and result.source in SOURCES:
        return f"{verdict} Use M = {with_interval(result.use)}, {SOURCES[result.source]}."
    if result.use:
        source = (
            "the life-history value" if result.trials.study.scenarios[0].settings.longevity else "your prior"
        )
        return f"{verdict} Do not use these data's M. Use {source}, M = {with_interval(result.use)}."
    return f"{verdict} Do not use these data's M. For a value from life history, give --longevity YEARS."


def estimates(result: Check) -> list[str]:
    """Those that the headline does not give."""
    M, fit = result.M, result.fit
    usable = fit.status != "failed" and M.lower == M.lower and not fit.M_on_bound
    lines = [f"From the data alone, M is {with_interval(M)}."] if usable and result.source != "data" else []
    if not fit.outside and result.verdict != "trust" and (ceiling := fit.ceiling):
        lines.append(
            f"The oldest fish in the sample is {fit.fishery.oldest}. Were that the longevity, life history "
            f"would give M = {ceiling.median:.3f} ({ceiling.lower:.3f} to {ceiling.upper:.3f}); older fish "
            "mean a lower M."
        )
    if fit.outside and result.source == "combined":
        lines.append(f"The second opinion alone is {with_interval(fit.outside)}.")
    if fit.combined and result.source == "data":
        lines.append(f"Combined with the second opinion, M is {with_interval(fit.combined)}.")
    return lines


def other_estimators(result: Check) -> list[str]:
    rows = result.estimators[result.estimators["scenario"] == AS_FITTED].dropna(subset="coverage")
    parts = (f"{row.coverage:.0%} for {row.estimator}" for row in rows.itertuples())
    return (
        [f"On this fishery as fitted, the 95% interval has a coverage of {listed(parts)}."]
        if len(rows)
        else []
    )


def stresses(result: Check) -> list[str]:
    return [f"{name}: {shift:+z.3f}" for name, shift in result.stresses.items()]


def main_points(result: Check) -> list[str]:
    """For a page, under the headline."""
    most = [f"What would help most: {sentence}" for sentence in result.would_help[:1]]
    worst = [
        f"The largest stress on M, which these data cannot reveal, is {line}."
        for line in stresses(result)[:1]
    ]
    return [*result.reasons, *estimates(result), *most, *worst, *other_estimators(result)]


def findings(result: Check) -> list[str]:
    """For the terminal."""
    groups = {
        "Why:": result.reasons,
        "What would help, the most first:": result.would_help,
        "How far M would be off, by what these data cannot reveal:": stresses(result),
    }
    lines = [headline(result), *estimates(result)]
    for title, points in groups.items():
        lines += ["", title, *(f"- {point}" for point in points)] if points else []
    return [*lines, "", *other_estimators(result), result.fit.assumptions[-1]]
