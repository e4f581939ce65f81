"""The headers that a page for a review panel gives to a table's columns. The CSV files keep their own."""

import pandas as pd

PER_YEAR, WEIGHT = "(per year)", "(numbers times weight)"
HEADERS = {
    "M": f"M {PER_YEAR}",
    "M_se": f"Standard error of M {PER_YEAR}",
    "se": "Standard error",
    "lower": "Lower end of 95% interval",
    "upper": "Upper end of 95% interval",
    "nll": "Negative log-likelihood",
    "cpu ms per fit": "CPU time of a fit (ms)",
    "point": "Value of M",
    "dropped": "Years dropped",
    "last_year": "Last year of catch",
    "mean_F": f"Mean F {PER_YEAR}",
    "mean_F_relative": "Mean F over its mean of all years",
    "spawning_biomass": f"Spawning biomass {WEIGHT}",
    "F_spr": f"Reference F {PER_YEAR}",
    "F_over_F_spr": "F over reference F",
    "biomass_over_B_spr": "Spawning biomass over its reference",
    "catch_at_F_spr": f"Next year's catch at reference F {WEIGHT}",
    "median_error": f"Median error {PER_YEAR}",
    "coverage": "Coverage of 1.96 standard errors",
    "coverage_mcse": "Its Monte Carlo error",
    "interval_coverage": "Coverage of the profile interval",
    "interval_coverage_mcse": "Its Monte Carlo error",
}


def in_words(rows: pd.DataFrame) -> pd.DataFrame:
    """The table with a header in words, with any unit, over each column."""
    plain = {name: str(name).replace("_", " ") for name in rows.columns}
    return rows.rename(columns=lambda name: HEADERS.get(name, plain[name][:1].upper() + plain[name][1:]))
