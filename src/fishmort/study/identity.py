"""Hashes of what a result depends on. A result is stored under its hash, so an old one is never reused."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from fishmort.numerics.fingerprint import PACKAGE, fingerprint
from fishmort.study import plugins
from fishmort.study.config import Study

LIBRARIES = ("numpy", "scipy", "numba")
# Any other source can change a row of fits.parquet, so code that is new or has moved is hashed by default.
NEVER_MODEL = {"report", "report.py", "keywords.py", "__pycache__"}  # in any folder
NOT_MODEL = {
    *(
        "cli",
        "running",
        "checking",
        "comparing",
        "planning",
        "pipeline",
        "examples",
        "bundled",
        "__init__.py",
    ),
    *(
        f"study/tables/{name}.py"
        for name in ("performance", "measures", "fits_columns", "fits_csv", "results")
    ),
    *("study/stages/as_tables.py", "study/stages/sizes.py"),
}
_LEFT_OUT = {PACKAGE / name for name in NOT_MODEL}


def digest(*parts: object) -> str:
    """A short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]


def model_files(folder: Path = PACKAGE) -> Iterator[Path]:
    """The source files that can change a row of fits.parquet."""
    for path in sorted(folder.iterdir(), key=str):
        if path.name not in NEVER_MODEL and path not in _LEFT_OUT:
            yield from model_files(path) if path.is_dir() else [path]


@cache
def model_code() -> str:
    """A hash of the `model_files`."""
    return fingerprint(model_files())


def _libraries(study: Study) -> list[str]:
    """The versions of the libraries that draw the random numbers and do the arithmetic."""
    names = [*LIBRARIES, *study.model.libraries]
    return [version(name) if find_spec(name) else "" for name in names]


@dataclass(frozen=True)
class Design:
    """All that decides a study's rows, as hashes. The numbers of replicates and of cores play no part.

    A fit is decided by its replicate, the hash of its scenario and the hash of its method. Neither hash
    depends on a label, or on what else is in the study. `key` covers them all, with their labels and order.
    """

    key: str
    scenarios: list[str]
    methods: list[str]

    @classmethod
    def of(cls, study: Study) -> "Design":
        config = study.config
        own_model = plugins.code_of(config.model, "model", {})
        shared = digest(config.model, own_model, config.seed, model_code(), _libraries(study))
        scenarios = [digest(shared, each.settings.model_dump(mode="json")) for each in study.scenarios]
        code = {name: plugins.code_of(name, "estimators", config.environments) for name in study.functions}
        methods = [
            digest(each.strategy, each.entry.use, sorted(each.entry.arguments.items()), code[each.entry.use])
            for each in study.methods
        ]
        labels = [each.labels for each in study.scenarios], study.estimators
        return cls(digest(scenarios, methods, labels), scenarios, methods)


def design_key(study: Study) -> str:
    """The hash under which the study's shards are stored."""
    return Design.of(study).key
