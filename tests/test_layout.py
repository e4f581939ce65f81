"""Rules of the source that import-linter cannot state, and the hashes that keep results from going stale."""

import ast
import re
from collections import Counter

import grimp
import pytest

from fishmort.numerics.cache import callable_source
from fishmort.numerics.fingerprint import PACKAGE
from fishmort.study.identity import model_files

SOURCE = {path: path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py")}


@pytest.fixture(scope="module")
def graph():
    imports = grimp.build_graph("fishmort", cache_dir=None)
    for importer in imports.find_modules_that_directly_import("fishmort"):  # for its version alone
        imports.remove_import(importer=importer, imported="fishmort")
    return imports


def file_of(module):
    path = PACKAGE.joinpath(*module.split(".")[1:])
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


def imported_by(graph, module, stop_at=()):
    found, waiting = set(), [module]
    while waiting:
        found.add(current := waiting.pop())
        if current not in stop_at:
            waiting += graph.find_modules_directly_imported_by(current) - found
    return found


def test_all_the_code_that_a_shard_can_run_is_in_the_shards_hash(graph):
    # A method names its report, but only `fit` loads it.
    reports = graph.find_matching_modules("fishmort.mortality.methods.*.report.*")
    run = imported_by(graph, "fishmort.study.stages.on_disk", stop_at=["fishmort.results", *reports])
    run -= reports
    assert {
        "fishmort.kernels.survival.likelihood",
        "fishmort.readers.fishery",
        "fishmort.growth.model.exact",
    } <= run
    assert set(map(file_of, run)) - set(model_files()) == set()


def test_all_the_code_that_a_kernel_can_call_is_in_its_caches_hash(graph):
    kernels = graph.find_modules_that_directly_import("fishmort.numerics.compiled")
    assert "fishmort.growth.model.exact" in kernels
    for kernel in kernels:
        folders = callable_source(".".join(kernel.split(".")[1:-1]))
        called = imported_by(graph, kernel, stop_at=["fishmort.numerics.compiled"]) - {"fishmort.errors"}
        assert [name for name in called if not any(map(file_of(name).is_relative_to, folders))] == []


def test_no_module_is_imported_by_a_name_in_a_string():
    by_name = [
        path for path, text in SOURCE.items() if re.search("import_module|resolve_name|__import__", text)
    ]
    allowed = {"__init__.py", "cli/__init__.py", "study/plugins/python_code.py"}  # for a user's code
    assert {path.relative_to(PACKAGE).as_posix() for path in by_name} <= allowed


def test_no_two_classes_share_a_name():
    trees = map(ast.parse, SOURCE.values())
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []
