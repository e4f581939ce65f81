import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from fishmort.startup import start_quickly
from tests.figures import BLANK, allow_blank_figures
from tests.warm_python import warm_python

PEER_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

# Workers take whole files, in this order and then in the usual one. With an empty cache, one worker compiles
# each family of kernels while the other compiles something else, and no long file is left until the end.
FIRST = [
    "checking/test_verdict.py",
    "assessment/analyses/test_outlook.py",
    "assessment/engine/test_full_model.py",
    "kernels/classical/test_multinomial.py",
    "growth/test_fit.py",
    "checking/test_check.py",
    "running/test_paper_study.py",
    "running/test_own_code.py",
    "pipeline/test_users_files.py",
    "pipeline/test_parents.py",
    "pipeline/test_interruptions.py",
    "public/test_python.py",
]


def pytest_addoption(parser):
    parser.addoption(
        "--slow",
        action="store_true",
        help="also run the long tests, paint every figure, and try more random examples",
    )
    parser.addoption("--slurm", action="store_true", help="also submit a small study to this machine's Slurm")


def pytest_configure(config):
    start_quickly()
    slow = config.getoption("--slow")
    if not slow:
        os.environ[BLANK] = "1"
    settings.register_profile(
        "seeded",
        derandomize=True,
        deadline=None,
        max_examples=40 if slow else 10,
        database=None,
        suppress_health_check=[HealthCheck.too_slow],
    )
    settings.load_profile("seeded")
    # The integrated model's cases are tiny, so optimising their machine code would take most of their time.
    os.environ.setdefault("XLA_FLAGS", "--xla_backend_optimization_level=0")
    # JAX names each entry by a hash of the whole program and its options, so this cache cannot go stale.
    home = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
    os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(home / "fishmort" / "jax-of-the-tests"))
    os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0")
    if config.getoption("numprocesses", None):
        warm_python()  # before the workers start, so that they share it


def pytest_collection_modifyitems(items):
    places = {name: place for place, name in enumerate(FIRST)}
    items.sort(key=lambda item: places.get(item.nodeid.partition("::")[0].removeprefix("tests/"), len(FIRST)))


def pytest_collection_finish():
    allow_blank_figures()
    gc.freeze()  # what has been imported never dies, and searching it for garbage takes seconds


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not item.config.getoption("--slow"):
        pytest.skip("a long test; ask for it with --slow")
    if item.get_closest_marker("slurm") and not item.config.getoption("--slurm"):
        pytest.skip("submits to a real Slurm; ask for it with --slurm")
    if item.get_closest_marker("peer") and not PEER_DATA.is_dir():
        reason = "other programs' data may not be redistributed, and ../shared/data is absent"
        (pytest.fail if os.environ.get("FISHMORT_REQUIRE_PEERS") else pytest.skip)(reason)


@pytest.fixture
def warm_subprocesses(monkeypatch, pytestconfig):
    """Without --slow, a Python that fishmort starts is forked with the libraries already imported."""
    if not pytestconfig.getoption("--slow"):
        monkeypatch.setattr(sys, "executable", warm_python())


@pytest.fixture(scope="session")
def peer_data():
    return PEER_DATA
