"""Reading a user's ages, effort and catch as the options and the method ask."""

from dataclasses import replace

import numpy as np

from fishmort.errors import InputError
from fishmort.flag_values import Pairs
from fishmort.mortality.options import FitFiles, FitOptions
from fishmort.mortality.samples import widths_within
from fishmort.readers.arrays import age_table, with_sample_size, with_totals_as_catch
from fishmort.readers.assessed.sources import is_stock
from fishmort.readers.fishery import Fishery, read_fishery
from fishmort.readers.options import ReadOptions
from fishmort.readers.tables.table import is_path


def has_surveys(files: FitFiles, sheet: Pairs = None) -> bool:
    """Whether these data are a catch with surveys, and not aged fish with effort."""
    return files.surveys is not None or is_stock(files.counts, ReadOptions.of(sheet=sheet).first_sheet)


def read_inputs(files: FitFiles, options: FitOptions) -> tuple[Fishery, FitOptions]:
    """The fishery, and the options with any selectivity and widths cut to the ages in use."""
    if is_stock(files.counts, options.reading.first_sheet):
        raise InputError(
            f"{files.counts}: is a folder or holds an assessed stock, but plan and the other methods take a "
            "file of aged fish, with effort. For catch and surveys, use fishmort check, or fit with --method "
            "surveys."
        )
    reading = options.reading
    files = FitFiles(**{name: reading.in_sheet(source, name) for name, source in vars(files).items()})
    noisy, series = options.traits.estimates_errors, {"effort": files.effort, "catch": files.catch}
    table = age_table(files.counts, series, reading, options.first_year, options.first_age)
    if files.catch is None and (options.sample_size or table.sample_sizes is not None) and not noisy:
        table = with_totals_as_catch(table)
    cuts = options.years, options.ages, options.plus_group
    fishery = read_fishery(
        table, series["effort"], series["catch"], files.weights, options.catch_unit, *cuts, reading, noisy
    )
    fishery = with_sample_size(
        fishery, options.sample_size, trusted=not is_path(files.counts), estimable=noisy
    )
    selectivity = options.selectivity
    if not isinstance(selectivity, str) and np.shape(selectivity) == table.ages.shape:
        selectivity = list(np.asarray(selectivity)[np.isin(table.ages, fishery.ages)])
    widths = list(widths_within(options.widths, table.ages, fishery.ages)) if len(options.widths) else []
    return fishery, replace(options, selectivity=selectivity, widths=widths, blocks=list(options.blocks))
