"""What the names in a study's tables mean."""

from fishmort.mortality.methods.catalogue import METHODS

STRATEGIES = {  # each in a few words, and in full
    "ss1": (
        "all years pooled",
        "fish drawn from the catch of all years at once, a benchmark that no survey can match",
    ),
    "ss2": ("equal yearly samples", "the same number of fish drawn from each year's catch"),
    "weighted": (
        "yearly samples, by catch",
        "equal yearly samples, with each year then weighted by its catch",
    ),
    "random": ("aged at random", "fish taken from the catch at random"),
    "stratified": ("aged by length class", "fish taken evenly from each length class"),
    "yearly": ("every year", "a catch, a survey index, and samples of sizes and ages in every year"),
    "at_age": ("catch and surveys", "the total catch at age, and each survey's index at age"),
    "as sampled": ("as in your data", "your own years, gaps and numbers of fish"),
}

ESTIMATORS = {
    **{name: method.description for name, method in METHODS.items()},
    "changes": "surveys_free with no change, whose M is the one judged here, and then with each story of one",
    "chapman_robson": "Chapman and Robson's catch curve",
    "regression": "a catch curve by regression",
    "rings_at_length": "a model of ring counts given length",
    "least_squares": "a von Bertalanffy curve by least squares",
    "age": "an assessment structured by age",
    "size": "an assessment structured by size",
    "age_size": "an assessment structured by both",
}

PARAMETERS = {
    "M": "natural mortality M",
    "q": "catchability q",
    "Z": "total mortality Z",
    "k": "the growth rate k",
    "L_inf": "the asymptotic length L_inf",
    "spawning_biomass": "spawning biomass",
}


def explained(name: str, between: str = " ") -> str:
    """A strategy's name with its few words, and any other name as it is."""
    return f"{name}{between}({STRATEGIES[name][0]})" if name in STRATEGIES else name
