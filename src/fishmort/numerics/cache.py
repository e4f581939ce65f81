"""A cache of compiled code that cannot go stale, and that many processes and machines can share.

Numba notices an edit to a function's own file but not to its callees' files, so the folder is named after a
hash of all the source that a kernel can call: its own package and the layers below it. Every installation of
that source shares the folder. Numba writes with no lock, so the name also covers the kind of processor, and
one process compiles while the others wait.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_features, get_host_cpu_name, llvm_version_info

from fishmort.numerics.fingerprint import PACKAGE, fingerprint
from fishmort.numerics.numba_internals import keep_compiled_code_in
from fishmort.startup import cache_failed


def _target() -> str:
    """A hash of what else shapes the machine code: the kind of processor, and the libraries that compile."""
    try:
        features = get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        features = ""
    # Builds of one version of Numba may differ in their LLVM, and in whether they call Intel's library SVML.
    builds = numba.__version__, np.__version__, llvm_version_info
    chosen = [
        getattr(numba.config, name, None) for name in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "USING_SVML")
    ]
    target = f"{get_host_cpu_name()} {features} {builds} {chosen}"
    return hashlib.sha256(target.encode()).hexdigest()[:8]


def callable_source(family: str) -> list[Path]:
    """The folders of all the source that the kernels of a package, such as `growth.model`, may call."""
    return [PACKAGE / "numerics", PACKAGE / "fishing", PACKAGE.joinpath(*family.split("."))]


def _family(function: Callable[..., Any]) -> str:
    return ".".join(function.__module__.split(".")[1:-1])


@cache
def _folder(family: str) -> Path | None:
    """The folder for a package's compiled code, or None if each process must compile it anew."""
    name = f"{family}-{fingerprint(callable_source(family))}-{_target()}"
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    try:
        folder = Path(home).expanduser() / "fishmort" / name
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError) as error:
        cache_failed(error, home)
        return None
    return folder


def cached(dispatcher: Any) -> Any:
    """Give one of Numba's functions this cache, if there is a folder for it and this Numba allows that."""
    if not numba.config.DISABLE_JIT and (folder := _folder(_family(dispatcher.py_func))):
        keep_compiled_code_in(folder, dispatcher)
    return dispatcher
