"""The findings, table and figures of the result that `fishmort.check` returns."""

import pandas as pd
from matplotlib.figure import Figure

from fishmort.checking.design import AS_FITTED
from fishmort.checking.report import findings as check_findings
from fishmort.checking.report import fit_sections
from fishmort.checking.report.outline import check
from fishmort.checking.result import Check
from fishmort.study.report.figures import all_drawn
from fishmort.study.report.tables import stored_tables


def findings(result: Check) -> list[str]:
    return [check_findings.headline(result), *check_findings.main_points(result)]


def main_table(result: Check) -> pd.DataFrame:
    return result.estimators[result.estimators["scenario"] == AS_FITTED].round(3)


def figures(result: Check) -> dict[str, Figure]:
    return all_drawn(stored_tables(result.trials.study, result.outdir, [check])) | fit_sections.figures(
        result
    )
