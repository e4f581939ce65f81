"""Running under `--sdm conda`: R estimators get their own environments, and Python stays where it started.

A study's shards depend on what its R functions state and source. So their environments are built, by
Snakemake's own code and in its own place, as the study is read and before any job is planned.
"""

import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fishmort.errors import InputError
from fishmort.messages import print_notes
from fishmort.study.bundled import ROOT
from fishmort.study.config import Study
from fishmort.study.plugins.names import users_file

# Snakemake acts on these only after it has read the Snakefile. None of them runs a job.
ABOUT_CONDA = {"--conda-create-envs-only", "--list-conda-envs", "--conda-cleanup-envs"}
ONLY_LOOKING = ABOUT_CONDA | {"--lint", "--dag", "--rulegraph", "--filegraph"}


def only_looks(workflow: Any) -> bool:
    """Whether Snakemake will run no job, so that nothing should be built or written."""
    return bool(workflow.output_settings.dryrun or ONLY_LOOKING.intersection(sys.argv))


def _is_asked_for(workflow: Any) -> bool:
    methods = {method.name for method in workflow.deployment_settings.deployment_method}
    return "CONDA" in methods or bool(ABOUT_CONDA.intersection(sys.argv))


def of_python_jobs(workflow: Any) -> str | Callable[[Any], None]:
    """The value of the `conda` directive in the Python rules, whose environment is never built.

    It is a file for Snakemake's reports to show, or a function that names none if conda is in use.
    """
    return (lambda _: None) if _is_asked_for(workflow) else str(ROOT / "envs" / "environment.yaml")


def turn_off(workflow: Any) -> None:
    """Turn conda off, since Snakemake would need it on the path even with no environment to use."""
    settings = workflow.deployment_settings
    settings.deployment_method = {method for method in settings.deployment_method if method.name != "CONDA"}


@contextmanager
def _without_python_path() -> Iterator[None]:
    """Unset PYTHONPATH in this block: `fishmort.run` sets it for its jobs, but conda has its own Python."""
    path = os.environ.pop("PYTHONPATH", None)
    try:
        yield
    finally:
        if path is not None:
            os.environ["PYTHONPATH"] = path


def _prepare(workflow: Any, name: str, written: str, file: Path) -> None:
    """Build the environment of the R estimator `name` if need be, and have the estimator run in it.

    `written` is the environment's file as the study names it, and `file` is where that was found.
    """
    from snakemake.deployment.conda import Env, get_env_setup_done_flag_file
    from snakemake.exceptions import WorkflowError

    from fishmort.study.plugins import r_code

    settings, own = workflow.deployment_settings, Path(".snakemake").absolute()
    place = os.path.abspath(settings.conda_prefix or own / "conda")  # noqa: PTH100

    class EarlyEnv(Env):  # type: ignore[misc]
        @property
        def archive_file(self) -> str:  # whose folder Snakemake knows only once it has read the Snakefile
            return str(own / "conda-archive" / self.content_hash)

    try:
        with _without_python_path():
            built = EarlyEnv(
                workflow, env_file=str(file), envs_dir=place, cleanup=settings.conda_cleanup_pkgs
            )
            folder = Path(built.address)
            if not (folder.is_dir() and get_env_setup_done_flag_file(folder).exists()):
                if only_looks(workflow):
                    r_code.assume(name, written)
                    return
                print_notes([f"conda is building the environment {written}. Later runs reuse it."])
                Path(place).mkdir(parents=True, exist_ok=True)
                built.create()
    except WorkflowError as error:
        cause = str(error).strip() if shutil.which("conda") else "there is no working conda on the path."
        raise InputError(f"environments: cannot build {written} for {name}: {cause}") from None
    if not Path(built.address, "bin", "Rscript").exists():
        raise InputError(
            f"environments: {written} has no Rscript for {name}. Add r-base to its dependencies."
        )
    activate = str(Path(built.conda.bin_path(), "activate"))
    r_code.use(name, written, r_code.CondaEnvironment(built.address, activate, built.content_hash))


def r_environments(workflow: Any, study: Study) -> list[str]:
    """The files of the conda environments that this run uses. Raises InputError if one will not do."""
    files = []
    wanted = study.config.environments if _is_asked_for(workflow) and workflow.is_main_process else {}
    for name, written in wanted.items():
        if not (file := users_file(written)):
            raise InputError(
                f"environments: there is no file {written}. "
                "Its path is relative to the folder that you run from."
            )
        try:
            _prepare(workflow, name, written, file)
        except (ImportError, AttributeError) as error:  # Snakemake has no public way to build one
            raise InputError(
                f"environments: fishmort cannot build {written} with this version of Snakemake ({error}). "
                "Activate that environment yourself, and run without --sdm conda."
            ) from None
        files.append(str(file))
    return list(dict.fromkeys(files))
