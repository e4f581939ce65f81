"""The arguments of `check`."""

from fishmort.keywords import WORKFLOW, Option, output_folder, seed
from fishmort.mortality.keywords import DATA, FIT, SECOND_OPINION, SURVEYS

CHECK = {
    **DATA,
    "counts": FIT["counts"],
    **SURVEYS,
    **SECOND_OPINION,
    "method": Option(
        "The method that the verdict rests on. With surveys it is surveys_free, unless you name surveys, "
        "which takes the oldest fish to be caught as readily as those a year younger. With effort it is "
        "state_space.",
        "NAME",
    ),
    "estimator": Option(
        "An estimator of your own, as FILE.R:FUNCTION or package.module:function, to put through the "
        "self-test and the stresses beside fishmort's. The verdict does not rest on it.",
        "NAME",
        list[str],
        python_type="str or list of str",
    ),
    "replicates": Option(
        "How many times to simulate each scenario. More take longer, and give a surer verdict.",
        "N",
        int,
        default=100,
    ),
    **seed(2015),
    **WORKFLOW,
    **output_folder("The folder for report.html, study.yaml and the study's tables.", "check"),
}
