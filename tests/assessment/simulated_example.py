"""Draws the tables of the bundled example: `python -m tests.assessment.simulated_example`."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import fishmort
from fishmort.assessment.engine.fitting import ModelFit
from fishmort.assessment.engine.objective import evaluate
from fishmort.assessment.inputs.model_file import load
from fishmort.assessment.inputs.observations import draw
from fishmort.assessment.result_tables import tables
from tests.assessment.stocks import grid

FOLDER = Path(fishmort.__file__).parent / "examples" / "assessment"
YEARS = np.arange(2001, 2025)
F = np.interp(YEARS, [2001, 2013, 2018, 2024], [0.06, 0.5, 0.25, 0.2])
TRUTH = {
    "growth.L_inf": 60,
    "growth.k": 0.25,
    "recruitment.log_R0": 8,
    "fleets.trawl.selectivity.size.inflection": 34,
    "fleets.trawl.selectivity.size.width": 10,
    "fleets.trawl.retention.size.inflection": 32,
    "fleets.trawl.effort.q": 5000,
    "fleets.trawl.missing_F.2010": F[9],
    "fleets.survey.selectivity.size.inflection": 20,
    "fleets.survey.selectivity.size.width": 8,
    "fleets.survey.index.q": 0.7,
}


def plan():
    """Tables of the right shape, whose values are still to be drawn."""
    sizes = np.arange(8, 72, 4)
    ages = grid(
        year=YEARS[3::4], fleet="survey", size_from=[8, 24, 40], age=range(11), count=1, sample_size=40
    )
    return {
        "catch": grid(year=YEARS, fleet="trawl", catch="NA"),
        "index": grid(year=YEARS[1::2], fleet="survey", index=1, log_se=0.15),
        "discards": grid(year=YEARS[12:], fleet="trawl", discards=1, log_se=0.2),
        "effort": grid(year=YEARS, fleet="trawl", effort=1, log_se=0.15),
        "sizes": pd.concat(
            grid(year=years, fleet=fleet, component=part, size=sizes, count=1, sample_size=150)
            for years, fleet, part in [(YEARS[::2], "trawl", "retained"), (YEARS[1::2], "survey", "total")]
        ),
        "ages": ages.assign(size_to=ages["size_from"].map({8: 24, 24: 40, 40: 72})),
    }


def simulated_tables():
    with tempfile.TemporaryDirectory() as folder:
        for name, table in plan().items():
            table.to_csv(f"{folder}/{name}.csv", index=False)
        model = load(FOLDER / "model.yaml", Path(folder)).model
    random = np.random.default_rng(2024)
    truth = TRUTH | {f"fleets.trawl.missing_F.{year}": rate for year, rate in zip(YEARS, F, strict=True)}
    values = model.values(truth | {f"recruitment.deviations.{year}": random.normal(0, 0.4) for year in YEARS})
    outcome = evaluate(model, values)
    shape = model.inputs.observations
    drawn = {key: draw(key, data, outcome.predicted[key], random) for key, data in shape.sources.items()}
    model = model.with_observations(shape.with_observed(drawn))
    made = tables(model, ModelFit.projection(values, outcome))

    catch = made["fishing"].assign(catch=lambda rows: rows["landed"].round(1).where(rows["year"] != 2010))
    yield "catch", catch[["year", "fleet", "catch"]]
    for name, rows in made["series_fit"].groupby("data"):
        yield name, rows.assign(**{name: rows["observed"].round(1)})[["year", "fleet", name, "log_se"]]
    for name, bins in (("size", ["size"]), ("age", ["size_from", "size_to", "age"])):
        rows = made[f"{name}_fit"].eval("count = observed * sample_size").eval("size = size_from")
        yield f"{name}s", rows[["year", "fleet"]].join(rows[[*bins, "count"]].round().astype(int))


if __name__ == "__main__":
    for name, table in simulated_tables():
        text = "# Simulated data\n" + table.to_csv(index=False, na_rep="NA")
        (FOLDER / f"{name}.csv").write_text(text)
