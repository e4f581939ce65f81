"""Two tiny models: a plain one, and one with every feature, which tests/twins/assessment.py also computes."""

import copy

import numpy as np
import pandas as pd
import pytest
import yaml

from fishmort.assessment.inputs.model_file import load
from tests.twins.assessment import CATCH, DEVIATIONS

STRUCTURES = ["age", "size", "age-size"]
# Compiling the full model takes seconds for each. Without --slow it is done for the most general alone.
EACH_STRUCTURE = [
    pytest.param(each, marks=[] if each == "age-size" else [pytest.mark.slow]) for each in STRUCTURES
]
YEARS = range(2001, 2009)


def free(start, low, high, **prior):
    return {"start": start, "bounds": [low, high]} | ({"prior": prior} if prior else {})


def logistic(inflection, width, **more):
    return {"form": "logistic", "inflection": inflection, "width": width, **more}


def grid(**columns):
    return pd.MultiIndex.from_product(map(np.atleast_1d, columns.values()), names=columns).to_frame(
        index=False
    )


def changed(document, changes):
    """A copy with some dotted keys replaced. None removes a key."""
    document = copy.deepcopy(document)
    for key, value in changes.items():
        *path, last = key.split(".")
        section = document
        for part in path:
            section = section.setdefault(part, {})
        section[last] = value
        if value is None:
            del section[last]
    return document


def write(folder, document, tables):
    """A table is a DataFrame, or the text of its file."""
    for name, table in tables.items():
        text = table if isinstance(table, str) else table.to_csv(index=False)
        (folder / f"{name}.csv").write_text(text)
    document = {"data": {name: f"{name}.csv" for name in tables}} | document
    (folder / "model.yaml").write_text(yaml.safe_dump(document, sort_keys=False))
    return folder / "model.yaml"


def model_of(folder, document, tables):
    return load(write(folder, document, tables)).model


PLAIN = {
    "structure": "age",
    "years": [2001, 2008],
    "max_age": 4,
    "size_classes": {"lower": 10, "upper": 70, "width": 10},
    "M": 0.3,
    "growth": {
        "L_inf": 60,
        "k": 0.35,
        "size_at_age": {"L0": 16, "sd": 5},
        "increment": {"sd": 4},
        "settlement": {"alpha": 6, "beta": 2.5},
    },
    "weight": {"a": 1e-5, "b": 3},
    "maturity": {"size": logistic(35, 12)},
    "recruitment": {"log_R0": 7, "steepness": 0.7},
    "fleets": {"trawl": {"type": "fishery", "selectivity": {"size": logistic(30, 12)}}},
}


def catches(values):
    return {"catch": pd.DataFrame({"year": YEARS, "fleet": "trawl", "catch": values})}


def full(structure):
    dome = {
        "peak": {"female": free(38, 20, 50), "male": 33},
        "plateau": 8,
        "ascending": 150,
        "descending": 200,
    }
    retention = {"size": logistic(free(28, 15, 45), 10, asymptote=0.9)}
    trawl = {
        "type": "fishery",
        "selectivity": {"size": logistic({2001: free(30, 15, 55), 2004: free(36, 15, 55)}, 12)},
        "retention": retention,
        "discard_mortality": 0.4,
        "effort": {"q": free(200, 1, 1e4)},
        "burn_in_F": free(0.1, 0, 1),
        "missing_F": [free(0.3, 0.01, 2), free(0.15, 0.01, 2)],
    }
    pots = {
        "type": "fishery",
        "catch_units": "numbers",
        "selectivity": {"size": {"form": "double_normal", **dome, "first": 0.1, "last": free(0.4, 0, 1)}},
        "retention": retention,
        "discard_mortality": 0.7,
        "discards": {"units": "numbers", "of": "all"},
        "index": {"units": "numbers", "q": 0.02},
    }
    survey = {
        "type": "survey",
        "timing": 0.25,
        "selectivity": {"size": logistic(20, free(15, 2, 40))},
        "index": {"q": {2001: free(0.5, 0.01, 5, median=0.4, log_sd=0.3), 2006: 0.8}},
    }
    if structure != "size":
        trawl["selectivity"]["age"] = {"form": "given", "values": [free(0.5, 0, 1), 0.8, 1]}
        pots["retention"] = {"age": logistic(1, 1.5)}
    return changed(
        PLAIN,
        {
            "structure": structure,
            "burn_in": 2,
            "sexes": 2,
            "female_share": 0.6,
            "platoons": {"slow": 0.3, "fast": 0.7},
            "M": {"female": free(0.3, 0.1, 1, mean=0.25, sd=0.1), "male": {1990: 0.35, 2005: 0.45}},
            "growth.L_inf": {
                "female": {"slow": 52, "fast": free(64, 56, 80)},
                "male": {"slow": 48, "fast": 58},
            },
            "growth.k": {"female": 0.35, "male": free(0.45, 0.1, 1)},
            "growth.size_at_age": {"L0": 16, "cv": free(0.15, 0.05, 0.5), "mid_year": True},
            "growth.increment.sd": free(4, 1, 10),
            "growth.settlement.sizes": [10, 30],
            "weight.a": {"female": 1e-5, "male": 1.2e-5},
            "spawning_time": 0.3,
            "recruitment.log_R0": free(7, 4, 10),
            "recruitment.sigma": 0.5,
            "recruitment.bias_ramp": [2000, 2002, 2004, 2008],
            "recruitment.deviations.years": [2000, 2008],
            "recruitment.deviations.values": [free(value, -3, 3) for value in DEVIATIONS.values()],
            "fleets": {"trawl": trawl, "pots": pots, "survey": survey},
            "weights": {"sizes": 0.5, "missing_F": 3, "recruitment": 2, "fleets": {"pots": {"sizes": 0.25}}},
        },
    )


def fixed(document):
    """With every estimated parameter fixed at its start."""
    if isinstance(document, dict):
        return document.get("start", {key: fixed(each) for key, each in document.items()})
    return [fixed(each) for each in document] if isinstance(document, list) else document


def full_tables():
    """Arbitrary data of every kind. Size bins are unequal, and one begins inside a class."""
    random = np.random.default_rng(1)
    sexes, bins = ["female", "male"], [20, 30, 45, 60]
    tables = {
        "catch": pd.concat(pd.DataFrame({"year": YEARS, "fleet": f, "catch": c}) for f, c in CATCH.items()),
        "index": grid(fleet=["survey", "pots"], year=YEARS),
        "discards": pd.concat(
            [grid(fleet="trawl", year=YEARS[:6], sex=sexes), grid(fleet="pots", year=YEARS[1:], sex="")]
        ),
        "effort": grid(fleet="trawl", year=YEARS[:7]),
        "sizes": pd.concat(
            [
                grid(fleet="trawl", component="retained", year=YEARS, sex=sexes, size=bins),
                grid(fleet="trawl", component="discarded", year=YEARS[::2], sex="", size=bins),
                grid(fleet="pots", component="total", year=YEARS, sex="female", size=bins),
                grid(fleet="survey", component="", year=YEARS, sex=sexes, size=range(10, 70, 10)),
            ]
        ).assign(sample_size=lambda rows: rows["year"] - 1900),
        "ages": pd.concat(
            [
                grid(
                    fleet="survey", component="", year=YEARS[::2], sex=sexes, size_from=[10, 40], age=range(5)
                ),
                grid(fleet="trawl", component="discarded", year=2003, sex="", size_from=20, age=[1, 2, 3]),
                grid(fleet="pots", component="retained", year=2005, sex="", size_from=30, age=range(5)),
            ]
        ).assign(size_to=lambda rows: rows["size_from"] + 30),
    }
    for name in ("index", "discards", "effort"):
        rows = len(tables[name])
        tables[name] = tables[name].assign(
            value=random.uniform(5, 90, rows), log_se=random.uniform(0.1, 0.3, rows)
        )
    for name in ("sizes", "ages"):
        tables[name]["count"] = random.poisson(1.5, len(tables[name])) * 10 + (tables[name].index % 3 == 0)
    return tables
