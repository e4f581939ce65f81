"""populations.parquet and samples.parquet: the archives of a study that keeps its stages, as tidy tables.

Each batch becomes one piece of each table, so memory does not grow with the study. The rows are therefore in
the order of the shards, and a reader joins them to fits.parquet by their labels.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from fishmort.estimator import Batch
from fishmort.numerics.arrays import Floats
from fishmort.outputs.folder import OutputFolder
from fishmort.study import plugins
from fishmort.study.config import Study
from fishmort.study.shard_names import shard_file
from fishmort.study.shards import batches
from fishmort.study.stages.archives import batch_name, reading
from fishmort.study.tables import store

PIECE_ROWS = 250_000
MEASURED = ("numbers", "F", "catch_at_age", "value")  # whose values seldom repeat


@dataclass(frozen=True)
class _Block:
    """Arrays that broadcast to `[replicate, fleet, year, age]`. Without `fleets`, there is no such column."""

    columns: dict[str, Floats]
    fleets: list[str] = field(default_factory=list)


def _at_age(values: Floats | None) -> Floats:
    """An array `[replicate, age]`, `[replicate, year, age]` or by fleet too, with all four axes."""
    if values is None:
        return np.full((1, 1, 1, 1), np.nan)
    return values.reshape(len(values), *[1] * (4 - values.ndim), *values.shape[1:])


def _by_year(values: Floats) -> Floats:
    return _at_age(values[..., None])


def _fleets(settings: Any) -> list[str]:
    """The names of the fleets of a user's own fishery. Any other has only one."""
    return [fleet.name for fleet in fishery.fleets] if (fishery := getattr(settings, "fishery", None)) else []


def _population(study: Study, population: Batch, settings: Any) -> _Block:
    names = {"numbers": "numbers", "F": "F_at_age", "M_at_age": "M_at_age", "catch_at_age": "catch_at_age"}
    columns = {column: _at_age(population.get(name)) for column, name in names.items()}
    if study.model.data == "ages":
        columns["effort"] = _by_year(population["effort"])
    elif plugins.is_plugin(study.config.model):  # whose catch is as it was observed, and so is a sample
        columns["catch_at_age"] = np.full_like(columns["catch_at_age"], np.nan)
    return _Block(columns, _fleets(settings) if study.model.data == "fishery" else [])


def _sample(study: Study, sample: Batch, settings: Any) -> _Block:
    if "counts" in sample:
        columns = {"count": _at_age(sample["counts"])} | {
            key: _by_year(sample[key]) for key in ("effort", "catch")
        }
        return _Block(columns, _fleets(settings) if study.model.data == "fishery" else [])
    catch, surveys = sample["catch_at_age"], sample["surveys"]
    years, ages = np.maximum(catch.shape[1:], surveys.shape[2:])  # a survey may run a year past the catch
    values = np.full((len(catch), 1 + surveys.shape[1], years, ages), np.nan)
    values[:, 0, : catch.shape[1], : catch.shape[2]] = catch
    values[:, 1:, : surveys.shape[2], : surveys.shape[3]] = surveys
    timing = np.pad(sample["timing"], ((0, 0), (1, 0)), constant_values=np.nan)
    fleets = ["catch", *(f"survey_{number}" for number in range(1, values.shape[1]))]
    return _Block({"value": values, "timing": timing[:, :, None, None]}, fleets)


def _rows(study: Study, scenario: int, replicates: range, block: _Block, **labels: str) -> pa.Table:
    """The block as a table. A column that has the name of an axis gets `_value` after it."""
    shape = np.broadcast_shapes((len(replicates), 1, 1, 1), *(each.shape for each in block.columns.values()))
    replicate, fleet, year, age = np.indices(shape).reshape(4, -1)
    own = study.scenarios[scenario]
    real = getattr(own.settings, "stored", None) if study.model.data in ("fishery", "assessed") else None
    columns = {"replicate": replicate + replicates.start}
    columns |= {name: pa.repeat(label, age.size) for name, label in labels.items()}
    if block.fleets:
        columns["fleet"] = pa.array(block.fleets).take(fleet)
    columns |= {"year": year + (real.first_year if real else 1), "age": age + (real.first_age if real else 1)}
    columns |= {
        name: np.broadcast_to(values, shape).astype(float).ravel() for name, values in block.columns.items()
    }
    axes = {axis: pa.repeat(label, age.size) for axis, label in own.labels.items()}
    return pa.table(
        axes | {f"{name}_value" if name in axes else name: each for name, each in columns.items()}
    )


def _without_failures(block: _Block, population: Batch) -> _Block:
    """Blank the replicates at which a user's model failed, whose arrays only keep their places."""
    if "failure" not in population:
        return block
    failed = (population["failure"] != "")[:, None, None, None]
    return _Block(
        {name: np.where(failed, np.nan, each) for name, each in block.columns.items()}, block.fleets
    )


def _pieces(study: Study, design: Path, shards: Sequence[range], of_samples: bool) -> Iterator[pa.Table]:
    strategies = list(dict.fromkeys(method.strategy for method in study.methods))
    for shard in shards:
        archives = (shard_file(design, made, shard) for made in ("populations", "samples"))
        with reading(next(archives)) as populations, reading(next(archives)) as samples:
            for scenario, replicates in batches(study, shard):
                name, settings = batch_name(scenario, replicates), study.scenarios[scenario].settings
                population = populations[name]
                if not of_samples:
                    block = _without_failures(_population(study, population, settings), population)
                    yield _rows(study, scenario, replicates, block)
                    continue
                for strategy in strategies:
                    block = _without_failures(
                        _sample(study, samples[f"{name}/{strategy}"], settings), population
                    )
                    yield _rows(study, scenario, replicates, block, strategy=strategy)


def _joined(pieces: Iterator[pa.Table]) -> Iterator[pa.Table]:
    """Join small pieces, since each becomes a row group, and the file's index of those is held in memory."""
    waiting: list[pa.Table] = []
    rows = 0
    for piece in pieces:
        waiting.append(piece)
        if (rows := rows + len(piece)) >= PIECE_ROWS:
            yield pa.concat_tables(waiting)
            waiting, rows = [], 0
    if waiting:
        yield pa.concat_tables(waiting)


def write_stage_tables(study: Study, design: Path, shards: Sequence[range], outdir: Path) -> None:
    """Write both tables from the archives of these shards, which are in the folder `design`."""
    for name in "populations", "samples":
        tables = _joined(_pieces(study, design, shards, of_samples=name == "samples"))
        first = next(tables)
        with OutputFolder(outdir, "study").writing(f"{name}.parquet") as temporary:
            store.write(temporary, first.schema, chain([first], tables), {"config": study.document}, MEASURED)
