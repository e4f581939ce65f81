"""What `out=` and `plot=` do to a folder that holds other files."""

import shutil
import zipfile

import matplotlib as mpl
import pytest

import fishmort
from fishmort.example_files import EXAMPLES
from fishmort.outputs.folder import RECORD
from tests.earlier_release import released_folder

AGES, FISHERY = EXAMPLES / "simulated" / "ages.csv", EXAMPLES / "simulated" / "fishery.csv"
MULLET = EXAMPLES / "mullet" / "mullet.csv"
FUNCTIONS = {
    "fit": lambda **keys: fishmort.fit(MULLET, selectivity="logistic", compare=False, **keys),
    "catch_curve": lambda **keys: fishmort.catch_curve([90, 40, 20, 8, 4], **keys),
    "growth": lambda **keys: fishmort.fit_growth(
        EXAMPLES / "growth" / "survey.csv", spawning_date=0.4, **keys
    ),
    "plan": lambda **keys: fishmort.plan(AGES, FISHERY, selectivity="logistic", replicates=20, **keys),
}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and RECORD not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture(scope="module", params=FUNCTIONS)
def written(request, tmp_path_factory):
    folder, settings = tmp_path_factory.mktemp(request.param), dict(mpl.rcParams)
    result = FUNCTIONS[request.param](outdir=folder)
    assert dict(mpl.rcParams) == settings
    return request.param, folder, result


def test_a_result_is_written_as_tables_a_page_and_a_pdf_of_each_figure(written):
    name, folder, result = written
    files = contents(folder)
    figures = {f"figures/{figure}.pdf" for figure in result.figures()}
    tables = {f"{table}.csv" for table in result.tables}
    assert set(files) == {"report.html", *tables, *figures, *(["plan.png"] if name == "plan" else [])}
    assert figures
    assert all(files[figure].startswith(b"%PDF") for figure in figures)


def test_the_next_result_replaces_the_last_whole_and_leaves_the_users_files(written, tmp_path):
    replaces_all_but_the_users_files(shutil.copytree(written[1], tmp_path / "out"))


@pytest.mark.parametrize("name", ["fit", "curves"])
def test_it_replaces_an_earlier_releases_result_in_the_same_way(name, tmp_path):
    replaces_all_but_the_users_files(released_folder(name, tmp_path))


def replaces_all_but_the_users_files(folder):
    mine = {"notes.csv": b"mine\n", "jitter.csv": b"my,own\n", "figures/map.pdf": b"%PDF mine"}
    (folder / "figures").mkdir(exist_ok=True)
    for name, content in mine.items():
        (folder / name).write_bytes(content)
    FUNCTIONS["catch_curve"](out=folder)
    found = contents(folder)
    own = {"report.html", "estimates.csv", "curves.csv", "figures/curves.pdf", "figures/estimates.pdf"}
    assert set(found) == own | set(mine)
    assert mine.items() <= found.items()


@pytest.mark.parametrize(
    ("function", "name"),
    [*((each, "report.html") for each in FUNCTIONS), ("fit", "candidates.csv"), ("growth", "parameters.csv")],
)
def test_a_users_file_in_the_way_is_named_and_nothing_is_written(tmp_path, function, name):
    (tmp_path / name).write_text("parameter,estimate,se,lower,upper\n")
    call = (lambda **keys: fishmort.fit(MULLET, **keys)) if name == "candidates.csv" else FUNCTIONS[function]
    with pytest.raises(fishmort.InputError, match=f"{name} is in the way"):
        call(out=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_an_assessment_is_refused_before_it_is_fitted(tmp_path, monkeypatch):
    monkeypatch.setattr("fishmort.assessment.assess.assess_model", None)
    (tmp_path / "jitter.csv").write_text("mine\n")
    with pytest.raises(fishmort.InputError, match=r"jitter\.csv is in the way"):
        fishmort.assess(EXAMPLES / "assessment" / "model.yaml", jitter=1, out=tmp_path)


@pytest.mark.parametrize("name", ["figures/curves.pdf", "figures"])
def test_a_users_file_where_a_pdf_would_go_only_skips_it(tmp_path, capsys, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    FUNCTIONS["catch_curve"](out=tmp_path)
    assert (tmp_path / name).read_text() == "mine"
    assert (tmp_path / "report.html").exists()
    assert f"fishmort did not write {tmp_path / name}" in capsys.readouterr().err


def test_a_named_plot_is_replaced_unless_it_is_the_input(tmp_path):
    plot = tmp_path / "curves.png"
    plot.write_text("old")
    FUNCTIONS["catch_curve"](plot=plot)
    assert plot.read_bytes().startswith(b"\x89PNG")
    shutil.copy(AGES, plot)
    with pytest.raises(fishmort.InputError, match="would replace an input file"):
        fishmort.catch_curve(plot, plot=plot)


def test_both_spellings_of_a_bound_work_but_not_together():
    limit = {"M": (0.5, 0.6)}
    for spelling in "bound", "bounds":
        assert 0.5 <= FUNCTIONS["fit"](**{spelling: limit}).M.estimate <= 0.6
        assert FUNCTIONS["growth"](**{spelling: {"k": (0.9, 1)}}).parameters.at["k", "estimate"] >= 0.9 - 1e-9
    with pytest.raises(fishmort.InputError, match="bound and bounds are one option"):
        FUNCTIONS["fit"](bound=limit, bounds=limit)


def test_the_tables_of_an_earlier_release_are_copied_before_they_are_replaced(tmp_path):
    folder = released_folder("curves", tmp_path)
    with (folder / "estimates.csv").open("a") as table:
        table.write("my own row\n")
    FUNCTIONS["catch_curve"](out=folder)
    assert zipfile.Path(folder / RECORD / "earlier.zip", "estimates.csv").read_text().endswith("my own row\n")
