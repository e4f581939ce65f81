"""Building fits.parquet. Its rows are in order of replicate, scenario and method, however it was sharded."""

from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from platform import python_version

import numpy as np
import pyarrow as pa

from fishmort.files import Damaged
from fishmort.study import plugins
from fishmort.study.config import Study
from fishmort.study.identity import design_key, model_code
from fishmort.study.shard_names import shard_named
from fishmort.study.tables import store
from fishmort.study.tables.shard_rows import ordered_schema

LIBRARIES = ("numpy", "numba", "scipy", "pandas", "pyarrow", "matplotlib", "snakemake")


def gather(study: Study, shards: Sequence[Path], output: Path) -> None:
    """Join shards that cover the study, a row group at a time."""
    fields, seconds = set(), np.zeros(len(study.methods))
    for path in shards:
        shard = shard_named(path.stem)
        with store.opened(path) as file:
            fields |= set(file.schema_arrow)
            whole = file.metadata.num_rows == len(shard) * len(study.methods)
        if not whole:
            raise Damaged(path)
        seconds += store.about(path)["seconds"]
    schema = ordered_schema(study, list(fields))

    def tables() -> Iterator[pa.Table]:
        for path in shards:
            with store.opened(path) as file:
                for group in range(file.num_row_groups):
                    table = file.read_row_group(group, use_threads=False)
                    columns = [
                        table[each.name]
                        if each.name in table.column_names
                        else pa.nulls(len(table), each.type)
                        for each in schema
                    ]
                    yield pa.table(columns, schema=schema)

    about = {
        "config": study.document,
        "design": design_key(study),
        "model_code": model_code(),
        "libraries": {"python": python_version()} | {name: version(name) for name in LIBRARIES},
        "seconds": seconds.tolist(),
        "conda": plugins.built_environments(study.config.environments),
    }
    store.write(output, schema, tables(), about)
