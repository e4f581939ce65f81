"""Estimators written in R: what they are given, what becomes of what they do, and when they are refused."""

import re
from pathlib import Path

import numpy as np
import pytest

from fishmort import InputError
from fishmort.study import plugins
from fishmort.study.config import resolve
from fishmort.study.entries import Entry
from fishmort.study.identity import design_key
from fishmort.study.stages import in_memory
from tests.programs import needs_r

pytestmark = needs_r

# The sample picks what this estimator does.
CASES = {
    "list(M_hat = 0.25, M_se = 1L, ok = TRUE)": {"status": "converged", "M_hat": 0.25, "M_se": 1, "ok": 1},
    "c(M_hat = c(slope = 0.5), M_se = c(x = 2))": {"M_hat": 0.5, "M_se": 2},
    "c(M_hat = 0.5, status = 'at_bound')": {"status": "at_bound", "M_hat": 0.5},
    "data.frame(M_hat = 0.5, status = factor('at_bound'))": {"status": "at_bound", "M_hat": 0.5},
    "list(M_hat = matrix(1), M_se = NULL, nll = -Inf, message = NA)": {"M_se": np.nan, "nll": -np.inf},
    "list(M_hat = NA, M_se = NA_integer_)": {"status": "failed", "M_hat": np.nan, "M_se": np.nan},
    "NULL": {"status": "failed", "message": "must return a named list"},
    "0.3": {"status": "failed", "message": "must return a named list"},
    "list(M_hat = 1:2)": {"status": "failed", "message": "M_hat must be one number, but has 2"},
    "list(M_hat = 1, model = list())": {"status": "failed", "message": "model must be one number"},
    "list(M_hat = 1, M_hat = 2)": {"status": "failed", "message": "a name of its own"},
    "stop('too few fish')": {"status": "failed", "message": "^too few fish$"},
    "stop(rawToChar(as.raw(c(97, 255))))": {"status": "failed", "message": "^a"},
    "list(M_hat = 1, message = iconv('\\u00e9', 'UTF-8', 'latin1'))": {"message": "^é$"},
    "{options(warn = 2); warning('strict'); c(M_hat = 1)}": {"status": "failed", "message": "strict"},
    "{warning('flat'); c(M_hat = 1)}": {"status": "converged", "message": "^warning: flat$"},
    "{cat('X\\n'); system('echo X'); closeAllConnections(); c(M_hat = 2)}": {"M_hat": 2},
    "c(M_hat = length(readLines('stdin')))": {"M_hat": 0},
    "{setwd('/'); RNGkind('Wichmann-Hill'); c(M_hat = 1)}": {"M_hat": 1},
    "c(M_hat = file.exists('a: b.r'), same = RNGkind()[1] == 'Mersenne-Twister')": {"M_hat": 1, "same": 1},
    "quit(status = 3)": {"status": "failed", "message": "R quit, with the exit status 3"},
    "{system('sleep 60 &'); tools::pskill(Sys.getpid(), 11)}": {"status": "failed", "message": "R crashed"},
    "Sys.sleep(60)": {"status": "failed", "message": "timeout of 1.5 s"},
    "c(M_hat = 3)": {"status": "converged", "M_hat": 3, "message": "^$"},
}


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_whatever_one_fit_does_only_its_own_row_shows_it(capfd):
    Path("my code").mkdir()
    Path("my code/a: b.r").write_text(
        "\ufeffrm(list = ls()); file <- serialize <- function(...) stop('masked')\n"
        f"fit <- function(sample) switch(sample$case, {', '.join(CASES)})\nattr(fit, 'timeout') <- 1.5\n"
    )
    rows = plugins.estimator(Entry(use="my code/a: b.r:fit"), "ages").fit(
        {"case": 1 + np.arange(len(CASES))}, None
    )
    for n, (code, expected) in enumerate(CASES.items()):
        for column, value in expected.items():
            if column == "message":
                assert re.search(value, rows[column][n]), code
            else:
                np.testing.assert_equal(rows[column][n], value, err_msg=code)
    printed = capfd.readouterr()
    assert (printed.out, printed.err.count("X\n")) == ("", 2)


def test_r_gets_every_bit_and_the_same_order_of_dimensions_and_so_does_an_exported_sample():
    numbers = np.r_[np.random.default_rng(1).normal(size=19), 5e-324, -0.0, np.inf, 1.7e308, np.nan]
    sample = {
        "surveys": numbers.reshape(2, 3, 4),
        "one": np.ones((1, 1)),
        "timing": np.ones(1),
        "w": np.True_,
    }
    Path("sample.rds").write_bytes(plugins.sample_as_rds(sample))
    Path("echo.R").write_text("""
        fit <- function(s) {
          stopifnot(identical(s, readRDS("sample.rds")), identical(s$surveys[2, 3, 4], NA_real_))
          stopifnot(identical(s[-1], list(one = matrix(1), timing = 1, w = TRUE)))
          setNames(as.vector(aperm(s$surveys)), paste0("x", 0:23, "_hat"))
        }""")
    batch = {key: np.array([each]) for key, each in (sample | {plugins.R_SEED: 7}).items()}
    row = plugins.estimator(Entry(use="echo.R:fit"), "surveys").fit(batch, None)
    assert row["status"] == "converged", row["message"]
    assert np.concatenate([row[f"x{n}_hat"] for n in range(24)]).tobytes() == numbers.tobytes()


def test_r_draws_the_same_numbers_for_a_sample_in_any_batch_and_its_time_is_counted():
    Path("random.R").write_text("""
        offset <- runif(1)
        fit <- function(sample) {
          start <- proc.time()[[1]]
          while (proc.time()[[1]] < start + 0.05) NULL
          drawn <- offset + rnorm(1)
          set.seed(1)
          c(M_hat = drawn)
        }
        attr(fit, "seconds") <- 2""")
    study = resolve({"estimators": "random.R:fit"})
    scenario, method = study.scenarios[0], study.methods[0]

    def estimates(replicates):
        population = in_memory.simulate(study, scenario, replicates)
        seen = in_memory.sample(study, scenario, replicates, population)[method.strategy]
        return method.fitter.fit(seen, scenario.settings)["M_hat"].tolist()

    with plugins.running(study.functions) as clock:
        start, together = clock(), estimates([0, 1, 2])
        assert clock() - start > 0.14
    assert (len(set(together)), together[2:]) == (3, estimates([2]))
    assert method.fitter.seconds(scenario.settings) == 2


@pytest.mark.parametrize(
    ("code", "name", "cause"),
    [
        ("", "other.R:fit", "there is no file other.R"),
        ("", "mine.R", "names no function"),
        ("fit <- function(s) {\n1 +* 2}", "mine.R:fit", r"mine.R:2:4: unexpected '\*'"),
        ("fit <- function(s) 1", "mine.R:fitt", "no function fitt. Did you mean fit"),
        ("library(noSuchPackage)", "mine.R:fit", "no package called .noSuchPackage"),
        ("g <- function() absent::f()\nfit <- function(s) g()", "mine.R:fit", "no package called absent"),
        ("fit <- function(s) library(absent, quietly = TRUE)", "mine.R:fit", "no package called absent"),
        ("cat('no licence'); quit()", "mine.R:fit", "R quit.*\nR printed:\n  no licence"),
        ("fit <- structure(function(s) 1, timeout = '5')", "mine.R:fit", "timeout must be one positive"),
    ],
)
def test_a_function_that_cannot_run_is_refused_with_the_cause(code, name, cause):
    Path("mine.R").write_text(code)
    with pytest.raises(InputError, match=cause):
        resolve({"estimators": [name]})


def test_a_study_is_refused_without_rscript(monkeypatch):
    Path("mine.R").write_text("fit <- function(s) 1")
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match="no Rscript on the path"):
        resolve({"estimators": ["mine.R:fit"]})


@pytest.mark.slow
def test_an_edit_to_the_file_or_to_the_code_that_it_uses_is_a_new_design():
    Path("parts").mkdir()
    Path("mine.R").write_text("""
        for (part in list.files("parts", full.names = TRUE)) source(part)
        if (requireNamespace("absent", quietly = TRUE)) absent::speed_up()
        fit <- function(s) {source("late.R"); TMB_file <- "model.cpp"}""")
    for name in "parts/a.R", "late.R", "unused.R":
        Path(name).write_text("x <- 1\n")
    Path("model.cpp").write_text('#include "model.hpp"\n')
    Path("model.hpp").touch()
    study = resolve({"estimators": ["mine.R:fit"], "grid": {"cohorts": 20, "ages": 8}})
    keys = [design_key(study)]
    for name in "unused.R", "mine.R", "parts/a.R", "late.R", "model.hpp":
        Path(name).write_text(Path(name).read_text() + "\n")
        keys.append(design_key(study))
    assert (keys[0], len(set(keys))) == (keys[1], 5)


def test_a_python_module_named_r_is_still_python():
    Path("fishy").mkdir()
    Path("fishy/r.py").write_text("def fit(sample):\n    return {'M_hat': 1}\n")
    assert plugins.estimator(Entry(use="fishy.r:fit"), "ages").fit({"x": np.zeros(1)}, None)["M_hat"] == 1
