"""The cache of compiled code, as several processes see it."""

import os
import shutil
import subprocess
import sys

import pytest

from fishmort.numerics.fingerprint import PACKAGE

pytestmark = pytest.mark.slow  # every process imports Numba, and compiles from nothing
CODE = """
from fishmort import startup
startup.announce_compiling()
import numpy as np
from fishmort.numerics.cholesky import factorise
assert factorise(np.eye(2), 0.0)
"""


def compiles(folder, count=1, **environment):
    """How many of some processes, started together, say that they compile."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)} | environment
    started = [
        subprocess.Popen([sys.executable, "-c", CODE], env=environment, stderr=subprocess.PIPE, text=True)
        for _ in range(count)
    ]
    said = [process.communicate()[1] for process in started]
    assert [process.returncode for process in started] == [0] * count, said
    return sum(text.startswith("note: compiling") for text in said)


def test_one_process_compiles_for_every_installation_and_again_only_after_damage(tmp_path):
    assert compiles(tmp_path, 3) == 1
    for pattern in "*.nbc", "*.nbi":
        (entry,) = tmp_path.rglob(pattern)
        entry.write_bytes(entry.read_bytes()[:100])
        assert compiles(tmp_path) == 1
    assert compiles(tmp_path) == 0
    copy = shutil.copytree(PACKAGE, tmp_path / "elsewhere" / "fishmort")
    assert compiles(tmp_path, PYTHONPATH=str(copy.parent)) == 0


def test_each_kind_of_processor_has_its_own_folder(tmp_path):
    assert compiles(tmp_path) == compiles(tmp_path, NUMBA_CPU_NAME="generic") == 1
    assert len(list(tmp_path.glob("fishmort/*"))) == 2


def test_a_cache_that_is_full_or_cannot_be_made_only_costs_time(tmp_path):
    (tmp_path / "file").touch()
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    for folder, limit in (tmp_path / "file", ""), (tmp_path, full):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
        done = subprocess.run(
            [sys.executable, "-B", "-c", limit + CODE], env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        assert done.stderr.count(f"note: cannot write in {folder}") == 1


FIT = """
import numpy as np, fishmort
counts = np.random.default_rng(1).poisson([20, 90, 60, 30, 14, 6], (1, 12, 6))
print(fishmort.fit_many(counts, 1 + np.arange(12.0)[None] % 5)["M_hat"][0])
"""
# Numba's own modules take their names first, as they would follow a renaming.
TAKING_AWAY = "import numba.core.caching, numba.core.ccallback, numba.core.cpu, numba.core.runtime\n"


def printed(code, folder):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.parametrize(
    "name",
    [
        "caching.FunctionCache",
        "caching.CompileResultCacheImpl",
        "caching.Cache._load_overload",
        "caching.Cache._save_overload",
        "caching.Cache.cache_path",
    ],
)
def test_without_a_private_part_of_numbas_cache_a_kernel_still_runs_twice(name, tmp_path):
    for _ in range(2):
        printed(f"{TAKING_AWAY}del numba.core.{name}\n{CODE}", tmp_path)


def test_without_numbas_private_cache_and_options_a_fit_is_the_same_and_a_note_says_why_it_is_slow(tmp_path):
    gone = "del numba.core.caching.FunctionCache, numba.core.cpu.CPUTargetOptions\n"
    usual, without = printed(FIT, tmp_path), printed(TAKING_AWAY + gone + FIT, tmp_path)
    assert float(without.stdout) == pytest.approx(float(usual.stdout), abs=1e-9)
    assert without.stderr.count("cannot keep compiled code with Numba") == 1
