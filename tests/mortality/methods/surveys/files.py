"""Simulated stocks as a user's tables. Run with an example's folder, this writes its files."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from tests.kernels.surveys.stocks import Changed, simulate

FIRST_YEAR, NAMES = 1990, ["spring", "autumn"]
EXAMPLES = {
    "surveyed": {"seed": 1, "M": 0.3},
    "changed": {"seed": 3, "M": 0.2, "changed": Changed(rise_in_M=0.25)},
}


def tables(data):
    """The catch, with a column an age, and the surveys as one tidy table."""
    years, ages = (np.arange(size) for size in data.catch_at_age.shape)
    catch = pd.DataFrame(data.catch_at_age.round(), FIRST_YEAR + years, 1 + ages).rename_axis("year")
    survey, year, age = cells = np.nonzero(data.surveys > 0)
    names = np.array([*NAMES, *(f"cruise {n}" for n in range(len(data.surveys)))])
    columns = {"survey": names[survey], "year": FIRST_YEAR + year, "age": 1 + age}
    surveys = pd.DataFrame(columns | {"index": data.surveys[cells].round(3), "timing": data.timing[survey]})
    return catch.astype(int).reset_index(), surveys


def write_example(folder):
    catch, surveys = tables(simulate(**EXAMPLES.get(folder.name, EXAMPLES["surveyed"]))[1])
    age = np.arange(1, 11)
    biology = {
        "assumed_m": ("M", 0.2),
        "stock_weights": ("weight", (5 * (1 - np.exp(-0.25 * age)) ** 3).round(3)),
        "catch_weights": ("weight", (5 * (1 - np.exp(-0.25 * (age + 0.5))) ** 3).round(3)),
        "maturity": ("maturity", (1 / (1 + np.exp(-2 * (age - 3.5)))).round(3)),
    }
    frames = {name: pd.DataFrame({"age": age, column: values}) for name, (column, values) in biology.items()}
    for name, frame in (frames | {"catch": catch, "surveys": surveys}).items():
        frame.to_csv(folder / f"{name}.csv", index=False)


if __name__ == "__main__":
    write_example(Path(sys.argv[1]))
