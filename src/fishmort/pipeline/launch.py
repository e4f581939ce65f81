"""Starting Snakemake in this process, so that a signal to the command is a signal to the run."""

import io
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from fishmort.errors import NO_SPACE, InputError, guarded
from fishmort.interrupts import interrupted, stopping_quietly
from fishmort.pipeline import study_folder, study_source
from fishmort.pipeline.machine import ensure_cache
from fishmort.pipeline.snakemake_internals import executors_reasons, is_about_own_settings
from fishmort.pipeline.study_run import StudyRun
from fishmort.startup import deferring_pandas, start_quickly
from fishmort.study import plugins
from fishmort.study.bundled import ROOT, WORKFLOW
from fishmort.study.config import Study
from fishmort.yaml_files import read_yaml

# Whoever gives Snakemake one of these wants to hear from it.
OPTIONS_WITH_OUTPUT = """
    dryrun verbose printshellcmds logger touch lint report reporter dag rulegraph filegraph summary
    detailed_summary list_rules list_target_rules unlock debug_dag delete_all_output delete_temp_output
    cleanup_metadata show_failed_logs conda_create_envs_only list_conda_envs conda_cleanup_envs
"""
RESUME = "What is done is kept, and the same command resumes the study."


class RunFailed(OSError):
    """A run did not finish. The message gives the cause."""


def arguments_for(cores: int | None = None, profile: str | None = None, dry_run: bool = False) -> list[str]:
    """Snakemake's arguments for these options. `profile` is a folder, or the name of a bundled profile."""
    arguments = ["--cores", str(cores)] if cores else []
    if dry_run:
        arguments.append("--dry-run")
    if profile == "slurm" and not (Path(profile).exists() or find_spec("snakemake_executor_plugin_slurm")):
        raise InputError(
            "--profile slurm needs snakemake-executor-plugin-slurm, which fishmort installs on Linux only."
        )
    if profile:
        bundled = WORKFLOW / "profiles" / profile
        arguments += [
            "--profile",
            str(bundled) if bundled.is_dir() and not Path(profile).exists() else profile,
        ]
    return arguments


def _parse(arguments: list[str]) -> tuple[Any, Namespace]:
    with deferring_pandas():  # which the Slurm plug-in imports, for a report that it seldom makes
        from snakemake import cli

    own = [
        "--snakefile",
        str(ROOT / "Snakefile"),
        "--workflow-profile",
        str(ROOT / "profiles/default/config.yaml"),
    ]
    said = io.StringIO()
    try:
        with redirect_stderr(said):
            parser, parsed = cli.parse_args([*arguments, *own])
    finally:  # pass on all but its remark that the profiles named above are in use
        sys.stderr.writelines(
            line for line in said.getvalue().splitlines(True) if not is_about_own_settings(line)
        )
    for path in parsed.configfile or []:
        read_yaml(Path(path))  # Snakemake's own message for broken YAML names neither line nor cause
    if parsed.cores is None and parsed.jobs is None:
        parsed.cores = cli.parse_cores("all")
    if parsed.executor in (None, "local") and not any(word.startswith("--max-jobs") for word in arguments):
        parsed.max_jobs_per_timespan = (
            None  # a limit for clusters, whose timer would delay the exit by a second
        )
    return parser, parsed


def _use_progress_logger(parsed: Namespace) -> list[str]:
    """Show progress in place of Snakemake's output. Returns the list that will receive its errors."""
    from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

    from fishmort.pipeline import logger

    LoggerPluginRegistry().register_plugin(logger.NAME, logger)
    parsed.logger = [logger.NAME]
    return logger.LogHandler.errors


def _execute(parser: Any, parsed: Namespace) -> bool:
    from snakemake import cli

    try:
        return bool(cli.args_to_api(parsed, parser))
    except Exception as error:
        if interrupted() or getattr(error, "errno", None) in NO_SPACE:
            raise
        cli.print_exception(error)
        return False


@stopping_quietly(RESUME)
def snakemake(
    arguments: list[str], study: Study | None = None, verbose: bool = False, keep_records: bool = False
) -> StudyRun | None:
    """Run the workflow, on all cores unless `arguments` say otherwise.

    Returns the run if the study is now complete, and None if it is not, as after a dry run. With
    `keep_records`, Snakemake's own folder is left even if this run made it.
    """
    start_quickly()
    parser, parsed = _parse(arguments)
    quiet = not (verbose or any(getattr(parsed, name, None) for name in OPTIONS_WITH_OUTPUT.split()))
    errors, StudyRun.launched = _use_progress_logger(parsed) if quiet else [], True
    workdir = Path(parsed.directory or ".")
    plugins.look_in(Path.cwd())  # before --directory leads elsewhere
    with ExitStack() as during:
        # Beside a Snakefile, the user may go on with Snakemake itself, which wants its records of this run.
        if quiet and not (keep_records or (workdir / "Snakefile").exists()):
            during.enter_context(study_folder.tidying_snakemake_folder(workdir))
        if study:
            parsed.config = [
                *(parsed.config or []),
                during.enter_context(study_source.temporary_copy(study, workdir)),
            ]
        ensure_cache(workdir / ".snakemake" / "cache")
        reasons = during.enter_context(executors_reasons())
        finished, run = _execute(parser, parsed), StudyRun.current()
        if run:
            run.end()
        if interrupted():
            raise KeyboardInterrupt
        if not finished:
            causes = run.causes() if run else []
            sys.stderr.writelines(f"{error}\n" for error in errors if not causes)
            missing = run.missing() if run else "the run did not start."
            raise RunFailed("\nerror: ".join([missing, *(causes or reasons[-1:])]))
    return run if run and run.conclude() else None


def run_and_tell(
    arguments: list[str], study: Study | None = None, verbose: bool = False, keep_records: bool = False
) -> None:
    """Run the workflow, and print the study's findings if it is now complete."""
    if run := snakemake(arguments, study, verbose, keep_records):
        run.print_findings()


if __name__ == "__main__":
    guarded(
        lambda: run_and_tell(
            [word for word in sys.argv[1:] if word != "--verbose"],
            None,
            "--verbose" in sys.argv,
            keep_records=True,
        )
    )


def in_this_process(cores: int | None, verbose: bool) -> Callable[[Study], object]:
    """What runs the study that a command has made of a user's data."""
    return lambda study: snakemake(arguments_for(cores), study, verbose)
