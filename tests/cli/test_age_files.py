import os
import sys

import pandas as pd
import pytest

from tests.commands import fishmort, fishmort_json

BROOK_TROUT = "age,count\n0,39\n1,93\n2,112\n3,45\n4,58\n5,12\n6,8\n"


@pytest.fixture
def ages(tmp_path):
    (tmp_path / "ages.csv").write_text(BROOK_TROUT)
    return tmp_path / "ages.csv"


def test_read_prints_tidy_csv_that_reads_back_the_same(ages):
    ages.write_text("Fleet;Year;Age 1;Age 2+\nCôte;2004/05;1.234,5;\nCôte;2005/06;NA;3\n", encoding="cp1252")
    done = fishmort(
        "read",
        ages,
        python=sys.executable,
        env=os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
    )
    rows = ["year,age,count,fleet", "2004,1,1234.5,Côte", "2004,2,0,Côte", "2005,1,NA,Côte", "2005,2,3,Côte"]
    assert done.stdout.splitlines() == rows
    assert "ages 1 to 2+" in done.stderr
    ages.write_text(done.stdout, encoding="utf-8")
    assert fishmort("read", ages).stdout == done.stdout


def test_catch_curve_starts_from_the_peak_and_says_so(ages):
    result = fishmort_json("catch-curve", ages)
    assert "peak (age 2)" in result["notes"][0]
    assert {row["method"]: (row["Z"], row["se"]) for row in result["estimates"]} == {
        "survival": pytest.approx((0.584902, 0.056306), abs=1e-6),
        "regression": pytest.approx((0.659987, 0.136741), abs=1e-6),
        "weighted_regression": pytest.approx((0.643018, 0.141743), abs=1e-6),
        "chapman_robson": pytest.approx((0.701826, 0.115343), abs=1e-6),
    }


def test_a_groups_name_stays_text_in_every_output(ages, tmp_path):
    name = r"=<script>$\x$[red]"
    ages.write_text(f"age,{name},pond\n1,80,9\n2,40,0\n3,20,1\n")
    done = fishmort("catch-curve", ages, "--out", tmp_path / "out", "--plot", tmp_path / "curves.pdf")
    assert name in done.stdout
    assert "<script>" not in (tmp_path / "out/report.html").read_text()
    assert pd.read_csv(tmp_path / "out/estimates.csv").group[0] == f"'{name}"
    assert (tmp_path / "curves.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("options", "message"), [(["--ages", "6:6"], "no method can use"), (["--plot", "a.doc"], "--plot")]
)
def test_bad_input_ends_with_one_message(ages, options, message):
    done = fishmort("catch-curve", ages, *options, status=2)
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
    assert message in done.stderr
