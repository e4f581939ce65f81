"""The title, figures and files of a comparison's report, which the workflow needs before drawing."""

from types import ModuleType

from fishmort.study.report.topic import always, topic


@topic(
    "Has M changed, or is catch missing?",
    "To find how often data like yours reveal a change, and tell a change in M from one in the catch or the "
    "surveys.",
    {"stories": always, "biomass_by_story": always, "gain_by_year": always},
    files=("hypotheses.csv", "confusion.csv", "gains.csv", "by_year.csv"),
)
def comparison() -> ModuleType:
    from fishmort.comparing.report import page

    return page
