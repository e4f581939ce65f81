"""The public function `read`, which shows what fishmort understands from a table of ages."""

from typing import Any

import numpy as np
import pandas as pd

from fishmort.errors import InputError
from fishmort.flag_values import Pairs, Words, year_spans
from fishmort.keywords import documented
from fishmort.readers.ages.age_table import AgeTable
from fishmort.readers.ages.counts import read_ages
from fishmort.readers.assessed.display import stock_as_read
from fishmort.readers.assessed.sources import is_stock
from fishmort.readers.keywords import READ
from fishmort.readers.options import ReadOptions
from fishmort.readers.result import Ages
from fishmort.readers.tables.table import Source, is_path
from fishmort.results import Report, with_report


def _fishery(table: AgeTable) -> pd.DataFrame:
    series = {name: values for name in ("effort", "catch") if (values := getattr(table, name)) is not None}
    if table.years is None or not series:
        return pd.DataFrame(columns=["year", "effort", "catch"])
    keys = {"year": np.tile(table.years, len(table.groups))}
    keys |= {"fleet": np.repeat(table.groups, table.years.size)} if table.group_column else {}
    return pd.DataFrame(keys | {name: values.ravel() for name, values in series.items()})


def _report() -> Report[Ages]:
    from fishmort.readers import report

    return report


@documented(READ)
def read(
    counts: Source,
    *,
    column: Pairs = None,
    where: Pairs = None,
    missing: Words = None,
    by: Words = None,
    age_length_key: bool = False,
    no_plus_group: bool = False,
    sheet: Pairs = None,
    catch_at_age: bool = False,
    plus_group: bool = False,
    surveys: Any = False,
    timing: Pairs | float = None,
    survey_plus_group: Words = None,
    drop_survey: Words = None,
    closed: Any = (),
) -> Ages:
    """Show what fishmort understands from a table of ages, without fitting anything.

    `fit`, `check`, `plan` and `catch_curve` read their ages in the same way, so try a new file here first.

    Returns
    -------
    Ages
        The tidy `counts`, any effort and catch in `fishery`, and `notes` and `warnings` on how the table
        was read.

    Raises
    ------
    InputError
        If the table cannot be read, or is ambiguous. The message names the place, and what to do.

    Examples
    --------
    >>> import fishmort
    >>> files = fishmort.example("mullet")
    >>> ages = fishmort.read("mullet/mullet-by-habitat.csv")
    >>> list(ages.counts.columns)
    ['year', 'age', 'count', 'fleet']
    """
    meaning = column, where, missing, by, age_length_key, no_plus_group, sheet, catch_at_age, plus_group
    options = ReadOptions.of(*meaning, timing, survey_plus_group, drop_survey)
    is_switch, spans = surveys is None or isinstance(surveys, int | np.bool_), year_spans(closed, "--closed")
    files, shown = (None, bool(surveys)) if is_switch else (surveys, True)
    if shown or spans or is_stock(counts, options.first_sheet):
        return with_report(stock_as_read(counts, files, options, spans, shown), _report)
    if options.timing or options.survey_plus_group or options.drop_survey:
        raise InputError(
            f"{counts if is_path(counts) else 'The table'}: give --surveys too, if it holds surveys."
        )
    table = read_ages(counts, options, needs=()).within(None, plus_group)
    ages = Ages(
        table.tidy(), _fishery(table), table.summary(), table.notes, table.warnings_within(None, plus_group)
    )
    return with_report(ages, _report)
