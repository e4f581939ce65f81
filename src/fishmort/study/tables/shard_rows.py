"""One shard's rows of fits.parquet, from its own fits and from those that it reuses."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fishmort.estimator import Batch
from fishmort.files import Damaged, atomic
from fishmort.numerics.arrays import Floats, Ints
from fishmort.study.config import Study
from fishmort.study.reuse import Found
from fishmort.study.tables import store

ROWS_AT_ONCE = 200_000
LEADING = ("replicate", "strategy", "estimator", "status", "nll")
FAMILIAR = ("M", "q", "alpha", "beta")


def ordered_schema(study: Study, fields: Sequence[pa.Field]) -> pa.Schema:
    """The columns in an order that does not depend on which shard had them first."""
    leading = [*study.axes, *LEADING]

    def rank(name: str) -> tuple[int, int, str, int]:
        parameter, _, part = name.rpartition("_")
        if name in leading:
            return 0, leading.index(name), "", 0
        if part in ("true", "hat", "se"):
            return 1, (*FAMILIAR, parameter).index(parameter), parameter, ("true", "hat", "se").index(part)
        return 2, name == "message", name, 0

    named = {field.name: field for field in fields}
    return pa.schema([named[name] for name in sorted(named, key=rank)])


class ShardRows:
    """One shard's rows, filled a batch at a time. `seconds` is the CPU time of each method's new fits.

    A row's *cell* is its scenario and method, numbered in the order of one replicate's rows. The file records
    which cells gave each column, so that rows that are reused bring no other estimator's columns with them.
    """

    def __init__(self, study: Study, shard: range, seconds: Floats) -> None:
        self._study, self._shard, self._seconds = study, shard, seconds.copy()
        self._count = len(shard) * len(study.methods)
        self._numbers: dict[str, NDArray[np.float64]] = {"nll": np.full(self._count, np.nan)}
        self._codes: dict[str, NDArray[np.int32]] = {}
        self._texts = {"": 0}
        self._cells: dict[str, set[int]] = defaultdict(set)

    def _cells_of(self, rows: Ints) -> Ints:
        methods = len(self._study.methods)
        return (rows + self._shard.start * methods) % (len(self._study.scenarios) * methods)

    def _put_numbers(self, name: str, rows: Ints, values: Floats) -> None:
        if name not in self._numbers:
            self._numbers[name] = np.full(self._count, np.nan)
        self._numbers[name][rows] = values

    def _put_texts(self, name: str, rows: Ints, texts: list[str], which: Ints) -> None:
        if name not in self._codes:
            self._codes[name] = np.zeros(self._count, np.int32)
        codes = [self._texts.setdefault(text, len(self._texts)) for text in texts]
        self._codes[name][rows] = np.array(codes)[which]

    def put(self, rows: Ints, columns: Batch) -> None:
        """Store the columns of new fits at these rows, which are all of one cell."""
        cell = int(self._cells_of(rows[:1])[0])
        for name, values in columns.items():
            self._cells[name].add(cell)
            if values.dtype.kind == "U":
                texts, which = np.unique(values, return_inverse=True)
                self._put_texts(name, rows, texts.tolist(), which)
            else:
                self._put_numbers(name, rows, values)

    def take_over(self, found: Found, path: Path) -> None:
        """Copy rows from the finished shard in `path`, with their share of its CPU time."""
        about, source = store.about(path), found.source
        stored_cells = (found.stored_rows + found.shard.start * source.method_count) % (
            source.scenario_count * source.method_count
        )
        cells, firsts = np.unique(self._cells_of(found.rows), return_index=True)
        with store.opened(path) as file:
            if file.metadata.num_rows != len(found.shard) * source.method_count:
                raise Damaged(path)
            for name, gave in about["cells"].items():
                if not (own := cells[np.isin(stored_cells[firsts], gave)]).size:
                    continue
                self._cells[name].update(own.tolist())
                column = file.read([name], use_threads=False)[name].combine_chunks()
                if column.type == pa.string():
                    coded = column.dictionary_encode()
                    which = coded.indices.to_numpy()[found.stored_rows]
                    self._put_texts(name, found.rows, coded.dictionary.to_pylist(), which)
                else:
                    self._put_numbers(
                        name, found.rows, column.to_numpy(zero_copy_only=False)[found.stored_rows]
                    )
        each = np.array(about["seconds"])[found.stored_rows % source.method_count] / len(found.shard)
        self._seconds += np.bincount(found.rows % self._seconds.size, each, self._seconds.size)

    def _table(self, start: int) -> pa.Table:
        study, rows = self._study, np.arange(start, min(start + ROWS_AT_ONCE, self._count))
        population, method = np.divmod(rows, len(study.methods))
        replicate, scenario = np.divmod(population + self._shard.start, len(study.scenarios))
        columns: dict[str, Any] = {name: values[rows] for name, values in self._numbers.items()}
        columns |= {
            name: pa.array(list(self._texts)).take(codes[rows]) for name, codes in self._codes.items()
        }
        columns |= {
            axis: pa.array([each.labels[axis] for each in study.scenarios]).take(scenario)
            for axis in study.axes
        }
        columns["replicate"] = replicate
        for name in "strategy", "estimator":
            columns[name] = pa.array([getattr(each, name) for each in study.methods]).take(method)
        table = pa.table(columns)
        return table.select(ordered_schema(study, table.schema).names)

    def write(self, path: Path) -> None:
        """Write the rows as Parquet."""
        tables = map(self._table, range(0, self._count, ROWS_AT_ONCE))
        cells = {name: sorted(gave) for name, gave in self._cells.items()}
        about = {"config": self._study.document, "seconds": self._seconds.tolist(), "cells": cells}
        with atomic(path) as temporary:
            store.write(temporary, self._table(self._count - 1).schema, tables, about)
