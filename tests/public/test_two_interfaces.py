"""Each command has a function, and each of its flags is a keyword."""

import inspect

import pytest
import typer

import fishmort
from fishmort.cli import application
from tests.commands import fishmort as command

COMMANDS = typer.main.get_command(application()).commands


def flags(name):
    return {flag for parameter in COMMANDS[name].params for flag in parameter.opts if flag.startswith("--")}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_flag_is_a_keyword_of_the_commands_function(name):
    function = getattr(fishmort, "fit_growth" if name == "growth" else name.replace("-", "_"))
    keywords = {key.removesuffix("_") for key in inspect.signature(function).parameters}
    assert {flag[2:].replace("-", "_") for flag in flags(name) - {"--json"}} <= keywords
    assert ("--out" in flags(name)) == ("--outdir" in flags(name))
    assert ("bound" in keywords) == ("bounds" in keywords)


@pytest.mark.parametrize("words", [[], ["fit"]])
def test_h_gives_help(words):
    assert command(*words, "-h").stdout == command(*words, "--help").stdout


def test_example_and_init_write_their_files_and_never_over_a_users(tmp_path):
    files = fishmort.example("simulated", tmp_path)
    assert fishmort.example("simulated", tmp_path) == files == sorted(tmp_path.iterdir())
    files[0].write_text("mine")
    assert "model: growth" in fishmort.init(tmp_path, from_="growth").read_text()
    for again in lambda: fishmort.example("simulated", tmp_path), lambda: fishmort.init(tmp_path):
        with pytest.raises(fishmort.InputError, match="already exists"):
            again()
    assert files[0].read_text() == "mine"


@pytest.mark.usefixtures("warm_subprocesses")
def test_a_dry_run_with_set_writes_nothing(tmp_path, capfd):
    changes = {"grid.sample_size": [100], "replicates": 1}
    assert fishmort.run("smoke", set=changes, out=tmp_path / "out", dry_run=True) is None
    assert "Study: smoke (bundled), with 3 fits" in capfd.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", COMMANDS)
def test_a_flag_that_is_left_out_has_the_default_of_its_keyword(name):
    function = getattr(fishmort, "fit_growth" if name == "growth" else name.replace("-", "_"))
    keywords = inspect.signature(function).parameters
    for flag in COMMANDS[name].params:
        if flag.opts[0].startswith("--") and flag.name != "as_json":
            default = keywords[flag.name].default
            assert flag.default == (None if default == () else default), flag.name
