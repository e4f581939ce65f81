"""The title and figures of a check's report, which the workflow needs before anything is drawn."""

from types import ModuleType

from fishmort.study.report.topic import always, topic

M_TO_USE = ("M_to_use.csv", "M_to_use.dat")
FIT_TABLES = ("structures", "advice", "decisions", "by_year", "at_age", "peels")  # of a fit to surveys


@topic(
    "Can your M be trusted?",
    "To find whether data like yours reveal M, and how far unseen errors would move it.",
    {"estimated_against_true": always, "stresses": always},
    files=(*M_TO_USE, *(f"{name}.csv" for name in FIT_TABLES)),
)
def check() -> ModuleType:
    from fishmort.checking.report import page

    return page
