"""The calibration of `check`: `python -m tests.checking.calibration effort|surveys [REPLICATES]`.

Ages with effort come from the tests' own simulator, and catch with surveys from the operating model
`surveyed`. A stock's longevity is as noisy as life history says. Only the self-test is run, in this process,
since no other scenario affects the verdict. Nor can the self-test lift a verdict, so it
is left out where the fit alone earns `do_not_trust`.
"""

import sys
from collections import defaultdict
from functools import partial
from multiprocessing import Pool

import numpy as np
import pandas as pd

import fishmort
from fishmort.checking.design import AS_FITTED, study_document
from fishmort.checking.kinds.choice import data_kind
from fishmort.checking.result import verdict_of
from fishmort.checking.trials import Trials
from fishmort.checking.verdict import VERDICTS
from fishmort.mortality.inputs import has_surveys
from fishmort.mortality.options import FitFiles
from fishmort.study.config import resolve
from fishmort.study.models.surveyed import SURVEYED, Surveyed
from fishmort.study.seeds import Streams
from fishmort.study.stages import in_memory
from tests.kernels.state_space.fisheries import EXACT, simulate

ORDINARY = {"F_sd": 0.1, "effort_sd": 0.1, "catch_sd": 0.1, "clustering": 0.005, "ageing_cv": 0.05}
ORDINARY |= {"dome": 0.05, "drift": 0.05, "creep": 0.01}
KINDS = {
    "35 years, 1,500 fish, effort that cycles": {"years": 35, "fish": 1500, "effort": "cycle"},
    "24 years, 500 fish, effort that wanders": {},
    "15 years, 150 fish, gaps, persistent errors": {
        "years": 15,
        "fish": 150,
        "unsampled": 0.2,
        "F_persistence": 0.7,
        "recruit_persistence": 0.6,
    },
    "10 years, 500 fish, flat effort": {"years": 10, "effort": "flat"},
}
ORDINARY_IN_SURVEYS = {"catch_cv": 0.1, "year_effect_cv": 0.2, "survival_cv": 0.1, "drift": 0.05}
ORDINARY_IN_SURVEYS |= {"ageing_cv": 0.05, "creep": 0.005}
LONG = {"years": 40, "surveys": 3, "sample_size": 1000, "catch_sample_size": 2000}
# Each kind's settings, and how many times its ordinary size an error can be where those are silent.
SURVEYED_KINDS = {
    "40 years, 3 surveys of 1,000 fish, F rose and fell": (LONG, 1),
    "35 years, F rose and fell": ({}, 1.5),
    "35 years, F only rose": ({"history": "one_way"}, 1.5),
    "24 years, 7 ages, 250 fish": (
        {"years": 24, "ages": 7, "sample_size": 250, "catch_sample_size": 500},
        1.5,
    ),
    "35 years, flat F, ordinary errors": ({"history": "flat", **ORDINARY_IN_SURVEYS}, 1),
    "40 years, 3 surveys of 1,000 fish, domes of 0.25": (LONG | {"dome": 0.25, "survey_dome": 0.25}, 1),
}


def checked(data, longevity, count=100, estimators=None, only_if_needed=False):
    """The verdict from the self-test alone. It is not needed if the fit already earns `do_not_trust`."""
    method = data_kind(has_surveys(FitFiles(data["counts"], surveys=data.get("surveys")))).testable[0]
    fit = fishmort.fit(**{"method": method.traits.name} | data, longevity=longevity)
    written, estimators = (
        study_document("data", fit, {}),
        estimators or [fit.method],
    )
    as_fitted = {AS_FITTED: written["scenarios"][AS_FITTED]}
    study = resolve(written | {"replicates": count, "scenarios": as_fitted, "estimators": list(estimators)})
    if only_if_needed:
        untested = defaultdict(lambda: np.full((1, len(study.scenarios), len(study.methods)), np.nan))
        if (result := verdict_of(Trials(study, untested))).verdict == "do_not_trust":
            return result
    rows = []
    for scenario in study.scenarios:
        population = in_memory.simulate(study, scenario, range(count))
        (seen,) = in_memory.sample(study, scenario, range(count), population).values()
        fits = [(method, method.fitter.fit(seen, scenario.settings)) for method in study.methods]
        rows.append([in_memory.compare(method, scenario, fit, seen, population) for method, fit in fits])
    absent = np.full(count, np.nan)
    names = "M_true", "M_hat", "M_se", "interval_holds", "misfit_ages", "misfit_years"
    columns = {name: np.array([[own.get(name, absent) for own in row] for row in rows]) for name in names}
    return verdict_of(Trials(study, {name: values.transpose(2, 0, 1) for name, values in columns.items()}))


def with_effort(number, random):
    """The kind, true M and data of a fishery. Each error is up to 1.5 times its ordinary size."""
    kind = list(KINDS)[number % len(KINDS)]
    errors = {name: ORDINARY[name] * random.uniform(0, 1.5) for name in EXACT}
    truth, data = simulate(number, **errors, **KINDS[kind], M=(0.15, 0.6))
    return kind, truth["M"], data


def surveyed(number, **settings):
    """The true M of a stock of the operating model `surveyed`, and its data as `fishmort.fit` takes them."""
    settings, streams = Surveyed(**settings), Streams(7, {}, [number])
    population = SURVEYED.simulate(settings, streams)
    seen = {
        name: values[0] for name, values in SURVEYED.sample(population, settings, streams, [""])[""].items()
    }
    survey, year, age = np.nonzero(np.isfinite(seen["surveys"]))
    indices = {
        "survey": np.char.add("survey ", (survey + 1).astype(str)),
        "year": 1981 + year,
        "age": 1 + age,
    }
    indices |= {"index": seen["surveys"][survey, year, age], "timing": seen["timing"][survey]}
    year, age = np.indices(seen["catch_at_age"].shape).reshape(2, -1)
    catch = pd.DataFrame({"year": 1981 + year, "age": 1 + age, "count": seen["catch_at_age"].ravel()})
    return float(population["M_true"][0]), {"counts": catch, "surveys": pd.DataFrame(indices)}


def with_surveys(number, random):
    """The same as `with_effort`, for catch with surveys."""
    kind = list(SURVEYED_KINDS)[number % len(SURVEYED_KINDS)]
    settings, most = SURVEYED_KINDS[kind]
    errors = {name: size * random.uniform(0, most) for name, size in ORDINARY_IN_SURVEYS.items()}
    return kind, *surveyed(number, **errors | settings)


def one(number, count=100, stock=with_effort):
    random = np.random.default_rng([7, number])
    kind, M, data = stock(number, random)
    longevity = float(5.4 / M * np.exp(random.normal(0, 0.31)))
    result = checked(data, longevity, count, only_if_needed=True)
    return {
        "fishery": kind,
        "verdict": result.verdict,
        "holds": result.M.lower <= M <= result.M.upper,
        "reason": result.reasons[0],
    }


def table(rows):
    kinds = rows["fishery"].unique()
    counts = pd.crosstab(rows["fishery"], rows["verdict"]).reindex(
        index=kinds, columns=VERDICTS, fill_value=0
    )
    held = rows[rows["verdict"] == "trust"].groupby("fishery")["holds"].sum()
    return counts.assign(trusted_and_held=held.reindex(kinds, fill_value=0))


def main(data, replicates=100):
    """Print the table for 50 stocks of each kind."""
    stock, kinds = {"effort": (with_effort, KINDS), "surveys": (with_surveys, SURVEYED_KINDS)}[data]
    found = []
    with Pool() as pool:
        for row in pool.imap(partial(one, count=int(replicates), stock=stock), range(50 * len(kinds))):
            found.append(row)
            print(len(found), *row.values(), sep="; ", file=sys.stderr)
    print(table(pd.DataFrame(found)).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
