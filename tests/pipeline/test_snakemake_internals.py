"""A run goes on, or stops with a reason, when Snakemake lacks a private part that fishmort uses."""

import threading
from types import SimpleNamespace

import pytest
from snakemake import jobs
from snakemake.deployment import conda as snakemakes_conda

import fishmort
from fishmort.pipeline import conda, launch
from fishmort.pipeline.snakemake_internals import executors_reasons


def test_a_groups_reason_is_collected_and_snakemake_is_left_as_it_was(monkeypatch):
    monkeypatch.setattr(jobs.GroupJob, "log_error", logging_nothing := lambda *_, **__: None)
    with executors_reasons() as reasons:
        jobs.GroupJob.log_error(None, "no such\n partition sbatch call: sbatch --long")
    assert reasons == ["no such partition"]
    assert jobs.GroupJob.log_error is logging_nothing


def test_without_that_class_there_are_merely_no_reasons(monkeypatch):
    monkeypatch.delattr(jobs, "GroupJob")
    with executors_reasons() as reasons:
        pass
    assert reasons == []


def test_without_its_class_of_environments_the_user_is_told_what_to_do(monkeypatch, tmp_path):
    monkeypatch.delattr(snakemakes_conda, "Env")
    (tmp_path / "r.yaml").touch()
    settings = SimpleNamespace(deployment_method=[SimpleNamespace(name="CONDA")])
    workflow = SimpleNamespace(deployment_settings=settings, is_main_process=True)
    study = SimpleNamespace(config=SimpleNamespace(environments={"a.R:fit": str(tmp_path / "r.yaml")}))
    with pytest.raises(fishmort.InputError, match="Activate that environment yourself"):
        conda.r_environments(workflow, study)


def test_a_run_leaves_the_timers_of_its_process_alone(monkeypatch):
    monkeypatch.setattr("snakemake.cli.args_to_api", lambda *_: True)
    timer = threading.Timer(60, print)
    timer.start()
    assert launch._execute(None, None)
    assert not timer.finished.is_set()
    timer.cancel()
