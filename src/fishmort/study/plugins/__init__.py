"""Users' own functions, in Python or in R, as estimators and operating models.

The modules for R are imported only by a study that names an R function.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fishmort.numerics.fingerprint import fingerprint
from fishmort.study.plugins import python_code
from fishmort.study.plugins.estimators import R_SEED, estimator, r_seeds, sample_as_rds
from fishmort.study.plugins.models import operating_model
from fishmort.study.plugins.names import is_plugin, is_r, look_in
from fishmort.study.plugins.python_code import name_of

__all__ = [
    "R_SEED",
    "built_environments",
    "code_of",
    "estimator",
    "is_plugin",
    "is_r",
    "look_in",
    "name_of",
    "operating_model",
    "r_seeds",
    "running",
    "sample_as_rds",
    "tell_jobs",
    "use_again",
]


def code_of(name: str, key: str, environments: Mapping[str, str]) -> str:
    """A hash of the user's code behind a name that is given under the study's `key`."""
    if not is_r(name):
        return fingerprint(python_code.sources(name))
    from fishmort.study.plugins import r_code, r_sources

    function = r_code.find(name, key, environments.get(name))
    conda = function.conda.checksum if function.conda else ""
    return " ".join([r_sources.checksum(function.sources), function.version, conda])


def built_environments(environments: Mapping[str, str]) -> dict[str, Any]:
    """Say where each R estimator's conda environment was built, or None if unused, in values for JSON."""
    if not environments:
        return {}
    from fishmort.study.plugins import r_code

    return {name: r_code.find(name, "estimators", file).conda for name, file in environments.items()}


def use_again(environments: Mapping[str, str], built: Mapping[str, Any]) -> None:
    """Run R estimators where `built_environments` said that they ran, if those folders are still there."""
    for name, file in environments.items():
        from fishmort.study.plugins import r_code

        stored = built.get(name) and r_code.CondaEnvironment(*built[name])
        is_there = stored and Path(stored.folder).is_dir() and Path(stored.activate).is_file()
        r_code.use(name, file, stored if is_there else None)


def tell_jobs(names: Iterable[str]) -> None:
    """Let the processes that start from now on find these functions, without testing them again."""
    python_code.tell_jobs()
    if any(map(is_r, names)):
        from fishmort.study.plugins import r_code

        r_code.tell_jobs()


@contextmanager
def running(names: Iterable[str]) -> Iterator[Callable[[], float]]:
    """Keep R running for those of these functions that need it. Yields a clock of CPU time, R's included."""
    if not any(map(is_r, names)):
        yield time.process_time
        return
    from fishmort.study.plugins import r_code, r_process

    with r_code.kept_running():
        yield lambda: time.process_time() + r_process.RProcess.spent
