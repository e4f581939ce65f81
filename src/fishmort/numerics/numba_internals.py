"""All that fishmort uses of Numba's private parts, which a new version may rename.

Without them every result is the same. Each process then compiles for itself, and the kernels count
references.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numba

from fishmort.files import lock
from fishmort.startup import cache_failed, cache_unsupported, compiling


def known_options(**options: Any) -> dict[str, Any]:
    """Those of these undocumented options of `njit` that this Numba has."""
    try:
        known = numba.core.cpu.CPUTargetOptions
    except AttributeError:
        return {}
    return {name: value for name, value in options.items() if hasattr(known, name)}


@dataclass(frozen=True)
class _Locator:
    """Tells Numba where a function's code is kept. Its own locators keep a copy for each installation."""

    folder: Path
    line: int
    _py_file: str  # for Numba's warnings

    def get_cache_path(self) -> str:
        return str(self.folder)

    def ensure_cache_path(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return self.folder.name

    def get_disambiguator(self) -> str:
        return str(self.line)


@cache
def _cache_class(folder: Path) -> Any:
    """Numba's class of cache, made to use this folder and to treat any fault as a miss."""
    from numba.core.caching import CompileResultCacheImpl, FunctionCache
    from numba.core.runtime import rtsys

    class Finder:
        @staticmethod
        def from_function(function: Callable[..., Any], file: str) -> _Locator:
            return _Locator(folder, function.__code__.co_firstlineno, file)

    class Storage(CompileResultCacheImpl):  # type: ignore[misc]
        _locator_classes = (Finder,)

    class Cache(FunctionCache):  # type: ignore[misc]
        _impl_class = Storage

        def load_overload(self, signature: Any, context: Any) -> Any:
            """A function's compiled code, or None if that is absent or damaged and must be compiled."""
            # Numba's own method first readies the whole compiler, though loading needs only its runtime.
            # Every job that fits or compares would pay 0.4 s for that, a tenth of the paper's run.
            try:
                rtsys.initialize(context)
                loaded = self._load_overload(signature, context)
            except Exception:  # a damaged pickle can raise anything
                with suppress(Exception):
                    self.flush()
                loaded = None
            if loaded is None:
                compiling("kernels")
                context.refresh()
            return loaded

        def save_overload(self, signature: Any, compiled: Any) -> None:
            """Store compiled code. A failure, as on a full disk, only means compiling again next time."""
            try:
                super().save_overload(signature, compiled)
            except OSError as error:
                cache_failed(error, folder.parent)
            except (AttributeError, TypeError):
                cache_unsupported(numba.__version__)

    return Cache


@contextmanager
def _locked(compiler_lock: Any, path: Path) -> Iterator[None]:
    """Hold a function's lock file while it compiles.

    A caller's lock is always taken before its callees', so no two processes can wait for each other.
    """
    with compiler_lock, ExitStack() as held:
        with suppress(OSError):  # Windows and some cluster file systems have no locks
            lock(held.enter_context(path.open("ab")).fileno())
        yield


def keep_compiled_code_in(folder: Path, dispatcher: Any) -> None:
    """Have one of Numba's functions keep its code in this folder, and compile in one process at a time."""
    try:
        from numba.core.compiler_lock import global_compiler_lock

        function = dispatcher.py_func
        store, name = _cache_class(folder)(function), f"{function.__module__}.{function.__name__}.lock"
        dispatcher.compile = _locked(global_compiler_lock, folder / name)(dispatcher.compile)
        # NUMBA_CACHE_LOCATOR_CLASSES overrides the locator, with one that could go stale or find no folder.
        if Path(store.cache_path) == folder:
            dispatcher._cache = store
    except RuntimeError:
        return
    except (ImportError, AttributeError, TypeError):
        cache_unsupported(numba.__version__)
