"""The arguments of `compare`."""

from dataclasses import replace

from fishmort.flag_values import assignments, span
from fishmort.keywords import WORKFLOW, Option, output_folder, seed
from fishmort.mortality.keywords import COUNTS, DATA, SURVEYS
from fishmort.readers.keywords import STOCK_FORMS

STORIES_PANEL = "What to compare"
COMPARE = {
    **{name: each for name, each in DATA.items() if name not in ("catch_cv", "ageing_cv")},
    "counts": replace(
        COUNTS,
        meaning=f"The total catch at age, or a whole stock: {STOCK_FORMS}.",
        metavar="STOCK",
        in_python="An array is `[year, age]`.",
    ),
    **SURVEYS,
    "change": Option(
        "The years in which the change starts and ends. By default it takes ten years, which are searched "
        "for.",
        "LO:HI",
        panel=STORIES_PANEL,
        parse=span,
        python_type="(first, last)",
    ),
    "hypothesis": Option(
        "A table of M by year and age, to hold as it is and rank beside the others by AIC.",
        "NAME=FILE",
        list[str],
        panel=STORIES_PANEL,
        parse=assignments,
        python_type="dict of name to path, DataFrame or number",
    ),
    "replicates": Option(
        "How many copies of the stock to simulate under each story. An answer needs at least 19.",
        "N",
        int,
        default=40,
    ),
    **seed(2015),
    **WORKFLOW,
    **output_folder("The folder for report.html, study.yaml and the tables.", "compare"),
}
