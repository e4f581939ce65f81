"""How shards and their files are named. A job needs this before it has imported anything slow."""

import re
from pathlib import Path

STAGES = ("simulate", "sample", "fit", "compare")
SHARD = r"(0|[1-9]\d*)-[1-9]\d*"  # as a regular expression


def shard_name(shard: range) -> str:
    """The name of a shard in its files, such as `0-2880`."""
    return f"{shard.start}-{shard.stop}"


def shard_named(name: str) -> range:
    """The shard that has this name."""
    return range(*map(int, name.split("-")))


def shard_file(design: Path, made: str, shard: range) -> Path:
    """The file of a shard's `populations`, `samples`, `estimates` or `compared` rows in a design's folder."""
    return design / made / f"{shard_name(shard)}.{'parquet' if made == 'compared' else 'npz'}"


def shards_in(design: Path, made: str = "compared") -> list[range]:
    """The shards that have this file in a design's folder. By default, those that have passed every stage."""
    files = design.glob(f"{made}/*{shard_file(design, made, range(0)).suffix}")
    return [shard_named(path.stem) for path in files if re.fullmatch(SHARD, path.stem)]
