"""The arguments of `fit_many`, which has no command."""

from fishmort.keywords import Keyword

FIT_MANY = {
    "counts": Keyword(
        "The numbers of fish aged, in each of n tables. NaN counts, and years with no fish, were not "
        "observed.",
        python_type="array [n, years, ages]",
    ),
    "effort": Keyword("Fishing effort, in any unit. q is per that unit.", python_type="array [n, years]"),
    "catch": Keyword(
        "Total catch. With it, each year's sample is weighted by its catch, and the standard errors are "
        "sandwich errors.",
        python_type="array [n, years]",
    ),
}
