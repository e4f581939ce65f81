"""The benchmarks are run by hand, so a module that has moved would otherwise break one unseen."""

import subprocess
import sys

import pytest

from fishmort.study.bundled import ROOT


@pytest.mark.slow
def test_every_benchmark_imports():
    names = [f"benchmarks.{path.stem}" for path in (ROOT / "benchmarks").glob("[a-z]*.py")]
    assert len(names) > 1
    subprocess.run([sys.executable, "-c", f"import {', '.join(names)}"], cwd=ROOT, check=True)
