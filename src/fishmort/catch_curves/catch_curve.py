"""The public function `catch_curve`, which reads a user's ages and estimates Z from each sample."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fishmort.catch_curves.estimates import fit_catch_curves
from fishmort.catch_curves.keywords import CATCH_CURVE
from fishmort.catch_curves.result import CatchCurves
from fishmort.errors import InputError
from fishmort.flag_values import Pairs, Words
from fishmort.keywords import documented
from fishmort.outputs.result_folder import PathName, ResultFolder, files_among, named_file, source_name
from fishmort.readers.arrays import age_table
from fishmort.readers.options import ReadOptions
from fishmort.results import PagedReport, drawing, write_and_return


def _report() -> PagedReport[CatchCurves]:
    from fishmort.catch_curves import report

    return report


@documented(CATCH_CURVE)
def catch_curve(
    counts: Any,
    *,
    ages: tuple[float, float] | None = None,
    column: Pairs = None,
    where: Pairs = None,
    missing: Words = None,
    by: Words = None,
    age_length_key: bool = False,
    no_plus_group: bool = False,
    sheet: Pairs = None,
    catch_at_age: bool = False,
    plus_group: bool = False,
    widths: Sequence[float] = (),
    sample_size: float | None = None,
    first_year: int = 1,
    first_age: int = 0,
    plot: PathName | None = None,
    out: PathName | None = None,
    outdir: PathName | None = None,
) -> CatchCurves:
    """Estimate total mortality Z from how numbers fall with age, by four methods side by side.

    Each year and group gets its own curve. No effort is needed, so Z is not split into M and F;
    `fishmort.fit` does that. All four methods assume that mortality and selectivity are the same at every
    age used, and one year's sample also assumes that its cohorts began equally large.

    Returns
    -------
    CatchCurves
        Z by sample and method in `estimates`, and the observed and fitted counts in `curves`.

    Raises
    ------
    InputError
        If the ages cannot be read, if no method can use them, if an option is wrong, or if a file of yours
        is in the way in `out`.

    Examples
    --------
    >>> import fishmort
    >>> files = fishmort.example("mullet")
    >>> result = fishmort.catch_curve("mullet/mullet.csv", ages=(5, 10))
    >>> result.estimates.groupby("method")["Z"].median().round(2).to_dict()
    {'chapman_robson': 0.94, 'regression': 0.86, 'survival': 0.93, 'weighted_regression': 0.93}
    """
    if plot is not None and Path(plot).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"--plot: cannot draw to {plot}. Name a file that ends in .png, .pdf or .svg.")
    plot_file = None if plot is None else named_file(plot, "--plot", files_among([counts]))
    folder = ResultFolder.named(out, outdir, ["estimates", "curves"], [counts])
    options = ReadOptions.of(
        column, where, missing, by, age_length_key, no_plus_group, sheet, catch_at_age, plus_group
    )
    table = age_table(counts, {}, options, first_year, first_age)
    result = fit_catch_curves(table, ages, plus_group, widths, sample_size)
    warnings = table.warnings_within(ages, plus_group)
    if result.estimates.Z.isna().all():
        raise InputError(
            f"{table.source}: no method can use these ages. A catch curve needs two or more ages with fish; "
            "choose them with --ages A:B." + "".join(f" Besides, {warning}" for warning in warnings)
        )
    result = replace(result, notes=result.notes + table.notes, warnings=warnings + result.warnings)
    if plot_file:
        from fishmort.catch_curves.report import save_plot

        with drawing():
            save_plot(result, plot_file)
    return write_and_return(result, _report, folder, source_name(counts))
