"""A study in a folder that also holds a user's files, or that an earlier release wrote."""

import errno
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile

import pytest
from matplotlib.figure import Figure

import fishmort
from fishmort.example_files import EXAMPLES
from fishmort.outputs.folder import RECORD
from fishmort.pipeline import study_folder
from fishmort.running.default_study import default_study
from fishmort.study.bundled import ROOT
from tests.commands import fishmort as command
from tests.earlier_release import released_folder
from tests.pipeline.runs import SMALL, write_study

QUICK = {"estimators": ["regression"], "figures": {"dpi": 50}}
SAVING = """
from pathlib import Path

def fit(sample):
    Path("results/figures").mkdir(exist_ok=True)
    for name in "findings.txt", "cost.csv", "figures/bias.png":
        Path("results", name).write_text("mine")
    return {"M_hat": 0.3}
"""
MINE = [
    "logs/mine.log",
    "logs/fit/2024-01.log",
    "replay/notes.txt",
    "replay/1/notes.txt",
    "figures/stresses.pdf",
    "mullet/data.csv",
    "shards/mine/design.json",
    ".draft.partial",
    ".lock",
]


def put(place, names):
    for name in names:
        (place / name).parent.mkdir(parents=True, exist_ok=True)
        (place / name).write_text("mine")


def kept(place, names):
    return [name for name in names if (place / name).is_file() and (place / name).read_text() == "mine"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A project folder in which a study has run, and one row has been replayed."""
    place = tmp_path_factory.mktemp("project")
    put(place, MINE)
    write_study(place, outdir=".", estimators=["regression", "chapman_robson"], figures={"dpi": 50})
    (place / "study.yaml").rename(place / "config.yaml")
    done = command("run", cwd=place)
    fishmort.replay(place, row=1)
    return place, done


@pytest.fixture
def project(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "project")


@pytest.fixture(params=["this release", "an earlier release"])
def any_project(request, tmp_path):
    if request.param == "this release":
        return request.getfixturevalue("project")
    return released_folder("project", tmp_path)


def test_with_no_study_named_the_folders_config_is_run_and_named(finished):
    assert finished[1].stderr.startswith("Study: config.yaml, with ")
    assert fishmort.load(finished[0]).config["replicates"] == SMALL["replicates"]


def test_another_study_removes_the_last_ones_files_and_none_of_the_users(any_project):
    project = any_project
    (design,) = (path.parent for path in project.glob("shards/*/compared"))
    names = [*MINE, f"shards/{design.name}/notes.txt"]
    put(project, names)
    Figure(figsize=(7.2, 3)).savefig(project / "figures" / "robustness.png")
    command("run", "--set", "estimators=[regression]", cwd=project)
    assert kept(project, names) == names
    assert (project / "figures" / "robustness.png").exists()
    assert not list(project.glob("figures/estimators.*"))
    command("run", "--set", "estimators=[regression]", "--set", "seed=1", cwd=project)
    assert [path.name for path in design.iterdir()] == ["notes.txt"]


def test_a_file_that_the_user_saves_while_a_study_runs_is_kept_under_another_name(tmp_path):
    (tmp_path / "saving.py").write_text(SAVING)
    write_study(tmp_path, estimators=["saving:fit"], figures={"dpi": 50})
    said = command("run", "study.yaml", cwd=tmp_path).stderr
    for name in "findings-yours.txt", "cost-yours.csv", "figures/bias-yours.png":
        assert kept(tmp_path / "results", [name])
        assert f"your file is kept as {name.rpartition('/')[2]}" in said
    assert "fits" in (tmp_path / "results" / "findings.txt").read_text()


def test_in_a_copy_that_lacks_the_record_an_edited_page_and_log_are_backed_up_first(project):
    shutil.rmtree(project / RECORD)
    edited = {}
    for name in "report.html", "logs/gather.log":
        edited[name] = (
            (project / name).read_text().replace("gather\n", "gather\nmine\n").replace("</h1>", " mine</h1>")
        )
        assert edited[name] != (project / name).read_text()
        (project / name).write_text(edited[name])
    said = command("run", "--set", "replicates=5", cwd=project).stderr
    assert f"backed up in {RECORD}/earlier.zip" in said
    with zipfile.ZipFile(project / RECORD / "earlier.zip") as backup:
        assert {name: backup.read(name).decode() for name in edited} == edited


def test_a_folder_that_cannot_be_written_in_is_refused_before_the_fit(tmp_path, monkeypatch):
    def read_only(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(tempfile, "TemporaryFile", read_only)
    with pytest.raises(fishmort.InputError, match=r"cannot write in .*Read-only file system"):
        fishmort.fit("no file is read.csv", out=tmp_path / "new")


def test_a_check_of_other_data_clears_the_results_and_replays_but_none_of_the_users_files(project):
    study_folder.discard_results(project)
    assert kept(project, MINE) == MINE
    assert [path.name for path in project.glob("replay/1/*")] == ["notes.txt"]
    assert not [*project.glob("*.parquet"), *project.glob("*.html"), *project.glob("figures/*.png")]


@pytest.mark.parametrize(
    "name",
    [
        "report.html",
        "cost.csv",
        "fits.parquet",
        "figures/bias.png",
        "logs/gather.log",
        "logs/fit/0-8.log",
        "logs",
    ],
)
def test_a_users_file_where_a_study_writes_is_named(tmp_path, name):
    put(tmp_path, [name])
    with pytest.raises(fishmort.InputError, match=f"{name} is in the way"):
        study_folder.require_room(tmp_path, ["bias"], mullet=False)


def test_run_and_check_stop_with_status_2_before_they_write_anything(tmp_path):
    put(tmp_path, ["cost.csv"])
    for words in ["run", "smoke", "--out"], ["check", EXAMPLES / "mullet" / "mullet.csv", "--outdir"]:
        assert "cost.csv is in the way" in command(*words, ".", status=2, cwd=tmp_path).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["cost.csv"]


@pytest.mark.parametrize("name", ["findings.txt", "performance.csv", "figures/bias.png", "figures/bias.pdf"])
def test_a_result_that_the_user_replaced_is_in_the_way(any_project, name):
    project = any_project
    study_folder.require_room(project, ["bias"], mullet=False)
    if name.startswith("figures"):
        Figure(figsize=(7.2, 3)).savefig(project / name)
    else:
        put(project, [name])
    with pytest.raises(fishmort.InputError, match=f"{name} is in the way"):
        study_folder.require_room(project, ["bias"], mullet=False)


def test_a_fit_in_a_studys_folder_leaves_its_tables(project):
    fishmort.catch_curve([90, 40, 20, 8], out=project)
    assert len(fishmort.load(project).fits)
    assert (project / "figures" / "bias.pdf").exists()


def test_replay_replaces_a_named_export_but_neither_its_input_nor_a_users_arrays(project):
    put(project, ["sample.csv", "elsewhere/sample.npz"])
    replayed = fishmort.replay(project, row=1, export=project / "sample.csv")
    assert replayed.summary()["matches"]
    assert (project / "sample.csv").read_text().startswith("year,")
    for keys, cause in (
        ({"export": project / "fits.parquet"}, "input"),
        ({"out": project / "elsewhere"}, "in the way"),
    ):
        with pytest.raises(fishmort.InputError, match=cause):
            fishmort.replay(project, row=1, **keys)


def test_snakemakes_folder_is_removed_only_by_the_run_that_made_it(tmp_path):
    with pytest.raises(OSError, match="failed"), study_folder.tidying_snakemake_folder(tmp_path):
        raise OSError("failed")
    put(tmp_path, [".snakemake/conda/mine"])
    with study_folder.tidying_snakemake_folder(tmp_path):
        pass
    assert kept(tmp_path, [".snakemake/conda/mine"])


@pytest.mark.parametrize(
    ("text", "is_study"),
    [
        ("replicates: 5", True),
        ("replicats: 5", True),
        ("replicates: 5\nM: 0.3", True),
        ("model: growth", True),
        ("model: growht", True),
        ("grid: {ages: [8, 12}", True),
        ("replicates: 5\nreplicates: 6", True),
        ("grid: {ages: 8}\ncores: 4", True),
        ("model: resnet\nreplicates: 3", False),
        ("out_dir: x", False),
        ("samples: samples.tsv\noutdir: out\nseed: 1", False),
        ("samples: samples.tsv\nreplicates: 3", False),
        ("model: resnet", False),
        ("- a list", False),
        ("broken: [", False),
        ("", False),
    ],
)
def test_another_programs_config_is_passed_over_with_a_note(tmp_path, monkeypatch, capsys, text, is_study):
    monkeypatch.chdir(tmp_path)
    assert default_study() == "paper"
    (tmp_path / "config.yaml").write_text(text)
    assert default_study() == ("config.yaml" if is_study else "paper")
    assert ("is not a fishmort study" in capsys.readouterr().err) != is_study


@pytest.mark.slow
@pytest.mark.parametrize("release", ["05a7665", "9a664a6"])
def test_the_folders_of_a_release_are_extended_without_complaint(tmp_path, release):
    archive = subprocess.run(["git", "archive", release], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this clone lacks the commit {release}")
    (tmp_path / "code").mkdir()
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=tmp_path / "code", check=True)
    write_study(tmp_path, **QUICK)
    commands = [
        ["run", "study.yaml"],
        ["replay", "--row", 1],
        ["catch-curve", EXAMPLES / "mullet" / "mullet.csv", "--out", "curves"],
    ]
    for words in commands:
        command(
            *words,
            cwd=tmp_path,
            python=sys.executable,
            env=os.environ | {"PYTHONPATH": str(tmp_path / "code" / "src")},
        )
    assert not list(tmp_path.rglob(RECORD))
    before = fishmort.load(tmp_path / "results").fits
    write_study(tmp_path, **QUICK, replicates=6)
    for words in commands:
        command(*words, cwd=tmp_path)
    after = fishmort.load(tmp_path / "results").fits
    assert len(after) == 1.5 * len(before)
    assert after["Z_hat"][: len(before)].equals(before["Z_hat"])
