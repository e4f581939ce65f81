"""A cache of compiled code that cannot go stale, and that many processes and machines can share.

Numba notices an edit to a function's own file but not to its callees' files, so the folder is named after a
hash of all the source that a kernel can call: its own package and the layers below it. Every installation of
that source shares the folder. Numba writes with no lock, so the name also covers the kind of processor, and
one process compiles while the others wait. Numba offers none of this, hence the use of its internals.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name, llvm_version_info
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.codegen import get_host_cpu_features
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from fishmort.files import lock
from fishmort.numerics.fingerprint import PACKAGE, fingerprint
from fishmort.startup import cache_failed, compiling


def _target() -> str:
    """A hash of what else shapes the machine code: the kind of processor, and the libraries that compile."""
    config = numba.config
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    # Builds of one version of Numba may differ in their LLVM, and in whether they call Intel's library SVML.
    builds = numba.__version__, np.__version__, llvm_version_info, getattr(config, "USING_SVML", False)
    target = f"{config.CPU_NAME or get_host_cpu_name()} {features} {builds}"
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


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Hold a function's lock file while it compiles.

    A caller's lock is always taken before its callees', so no two processes can wait for each other.
    """
    with global_compiler_lock, ExitStack() as held:
        with suppress(OSError):  # Windows and some cluster file systems have no locks
            lock(held.enter_context(path.open("ab")).fileno())
        yield


@dataclass(frozen=True)
class _Locator:
    """Tells Numba where a function's code is kept. Its own locators keep a copy for each installation."""

    folder: Path
    line: int
    _py_file: str  # for Numba's warnings

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator | None":
        folder = _folder(_family(function))
        return cls(folder, function.__code__.co_firstlineno, file) if folder else None

    def get_cache_path(self) -> str:
        return str(self.folder)

    def ensure_cache_path(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return self.folder.name

    def get_disambiguator(self) -> str:
        return str(self.line)


class _Storage(CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Load a function's compiled code. Returns None if it is absent or damaged, and must be compiled."""
        # Numba's own method first readies the whole compiler, though loading needs only its runtime. Every
        # job that fits or compares would pay 0.4 s for that, which is about a tenth of the paper's run.
        rtsys.initialize(context)
        try:
            loaded = self._load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            loaded = None
        if loaded is None:
            compiling("kernels")
            context.refresh()
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store compiled code if there is room. A full disk only means compiling again next time."""
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            cache_failed(error, Path(self.cache_path).parent)


def cached(dispatcher: Any) -> Any:
    """Give one of Numba's functions this cache."""
    if numba.config.DISABLE_JIT:
        return dispatcher
    function = dispatcher.py_func
    if not (folder := _folder(_family(function))):
        return dispatcher
    # NUMBA_CACHE_LOCATOR_CLASSES overrides the locator, with one that could go stale or may find no folder.
    with suppress(RuntimeError):
        if Path((store := _Cache(function)).cache_path) == folder:
            dispatcher._cache = store
    dispatcher.compile = _locked(folder / f"{function.__module__}.{function.__name__}.lock")(
        dispatcher.compile
    )
    return dispatcher
