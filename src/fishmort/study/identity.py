"""Hashes of what a result depends on. A result is stored under its hash, so an old one is never reused."""

import hashlib
import json
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from fishmort.numerics.fingerprint import PACKAGE, fingerprint
from fishmort.study import plugins
from fishmort.study.config import Study

# Any other source can change a row of fits.parquet, so code that is new or has moved is hashed by default.
NEVER_MODEL = {"report", "report.py", "keywords.py", "__pycache__"}  # in any folder
NOT_MODEL = {
    *("cli", "running", "checking", "planning", "pipeline", "examples", "bundled", "__init__.py"),
    *(
        f"study/tables/{name}.py"
        for name in ("performance", "measures", "fits_columns", "fits_csv", "results")
    ),
}


def digest(*parts: object) -> str:
    """A short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]


def model_files(folder: Path = PACKAGE) -> Iterator[Path]:
    """The source files that can change a row of fits.parquet."""
    for path in sorted(folder.iterdir()):
        if path.name not in NEVER_MODEL and path.relative_to(PACKAGE).as_posix() not in NOT_MODEL:
            yield from model_files(path) if path.is_dir() else [path]


def model_code() -> str:
    """A hash of the `model_files`."""
    return fingerprint(model_files())


def design_key(study: Study) -> str:
    """A hash of all that decides a shard's rows. The numbers of replicates and of cores play no part."""
    config = study.config
    named = [(config.model, "model"), *((name, "estimators") for name in config.estimators)]
    return digest(
        config.model,
        config.seed,
        [(each.settings.model_dump(mode="json"), each.labels) for each in study.scenarios],
        [(method.strategy, method.estimator) for method in study.methods],
        model_code(),
        [plugins.code_of(name, key, config.environments) for name, key in named],
        version("numpy"),  # its random distributions may change between releases
    )
