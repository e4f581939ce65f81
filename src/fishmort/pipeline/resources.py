"""What a job asks of a cluster. Its second attempt asks for twice as much, and so on."""

import math
from collections.abc import Callable
from typing import Any

from fishmort.study.config import Study
from fishmort.study.shard_names import shard_named
from fishmort.study.shards import Cost

SLACK = 10  # a job's time limit over its expected time


def _slurm(study: Study) -> dict[str, str]:
    return {f"slurm_{name}": value for name, value in study.config.slurm if value}


def of_shard(study: Study, cost: Callable[[], Cost], stage: str) -> dict[str, Any]:
    """The Snakemake resources of one stage of a shard: minutes, megabytes, and Slurm's settings.

    The `cost` is asked for late, since it depends on what the run can reuse.
    """
    row_bytes = 250 if stage == "compare" else 0

    def runtime(wildcards: Any, attempt: int) -> int:
        seconds = cost().fitting if stage == "fit" else cost().simulating
        expected = cost().startup + seconds * len(shard_named(wildcards.shard))
        return attempt * (5 + math.ceil(SLACK * expected / 60))

    def mem_mb(wildcards: Any, attempt: int) -> int:
        rows = len(study.methods) * len(shard_named(wildcards.shard))
        return attempt * (700 + cost().megabytes + math.ceil(row_bytes * rows / 1e6))

    return {"runtime": runtime, "mem_mb": mem_mb, **_slurm(study)}


def of_stage_tables(study: Study, rows: float) -> dict[str, Any]:
    """The Snakemake resources of the job that writes so many `rows` of populations and samples."""
    return {
        "runtime": lambda _, attempt: attempt * (5 + math.ceil(rows / 1e7)),
        "mem_mb": lambda _, attempt: attempt * 1000,
        **_slurm(study),
    }


def of_summary(study: Study) -> dict[str, Any]:
    """The Snakemake resources of the jobs that gather the shards and draw the figures."""
    millions, thousands = study.fits / 1e6, len(study.scenarios) * len(study.methods) / 1e3
    return {
        "runtime": lambda _, attempt: attempt * (5 + math.ceil(millions + thousands)),
        "mem_mb": lambda _, attempt: attempt * (700 + math.ceil(80 * millions + 30 * thousands)),
        **_slurm(study),
    }
