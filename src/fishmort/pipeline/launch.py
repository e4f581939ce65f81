"""Starting Snakemake in this process, so that a signal to the command is a signal to the run."""

import io
import signal
import sys
import threading
from argparse import Namespace
from contextlib import nullcontext, redirect_stderr
from pathlib import Path
from typing import Any

from fishmort.errors import guarded
from fishmort.pipeline import folder
from fishmort.pipeline.run import Run, packed
from fishmort.startup import imported_later, start_quickly
from fishmort.study.bundled import ROOT, WORKFLOW
from fishmort.study.config import Study
from fishmort.yaml_files import read_yaml

# Whoever gives Snakemake one of these wants to hear from it.
SPEAKING = """
    dryrun verbose printshellcmds logger touch lint report reporter dag rulegraph filegraph summary
    detailed_summary list_rules list_target_rules unlock debug_dag delete_all_output delete_temp_output
    cleanup_metadata show_failed_logs conda_create_envs_only
"""


class Failed(OSError):
    """A run that did not finish. The message is its cause."""


def arguments_for(study: Study, cores: int | None = None, profile: str | None = None) -> list[str]:
    """Cluster jobs are handed the study itself, so editing its file cannot disturb a run."""
    arguments = ["--config", packed(study), *(["--cores", str(cores)] if cores else [])]
    if profile:
        bundled = WORKFLOW / "profiles" / profile
        arguments += [
            "--profile",
            str(bundled) if bundled.is_dir() and not Path(profile).exists() else profile,
        ]
    return arguments


def _parse(arguments: list[str]) -> tuple[Any, Namespace]:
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
            line for line in said.getvalue().splitlines(True) if not line.startswith("Using ")
        )
    for path in parsed.configfile or []:
        read_yaml(Path(path))  # Snakemake's own message for broken YAML names neither line nor cause
    if parsed.cores is None and parsed.jobs is None:
        parsed.cores = cli.parse_cores("all")
    return parser, parsed


def _quieten(parsed: Namespace) -> list[str]:
    """Show progress in place of Snakemake's output. Returns the list that will receive its errors."""
    from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

    from fishmort.pipeline import logger

    LoggerPluginRegistry().register_plugin(logger.NAME, logger)
    parsed.logger = [logger.NAME]
    return logger.LogHandler.errors


def snakemake(arguments: list[str], verbose: bool = False) -> Run | None:
    """Run the workflow, on all cores unless `arguments` say otherwise. Returns the run, if it is whole."""
    start_quickly()
    with imported_later("pandas"):  # the Slurm plug-in imports it for a report that few ask for
        from snakemake import cli

    parser, parsed = _parse(arguments)
    quiet = not (verbose or any(getattr(parsed, name, None) for name in SPEAKING.split()))
    errors, Run.launched = _quieten(parsed) if quiet else [], True
    with folder.bookkeeping(Path(parsed.directory or ".")) if quiet else nullcontext():
        try:
            finished = cli.args_to_api(parsed, parser)
        except KeyboardInterrupt:
            sys.exit(128 + signal.SIGINT)
        except Exception as error:
            cli.print_exception(error)
            finished = False
        for thread in threading.enumerate():
            # Snakemake's scheduler leaves a timer that would delay the exit by a second.
            if isinstance(thread, threading.Timer):
                thread.cancel()
        run = Run.current
        if not finished:
            causes = run.causes() if run else []
            sys.stderr.writelines(f"{error}\n" for error in errors if not causes)
            raise Failed("\nerror: ".join(causes) or "the run did not finish. The same command resumes it.")
    return run if run and run.conclude() else None


def run_and_tell(arguments: list[str], verbose: bool = False) -> None:
    if run := snakemake(arguments, verbose):
        run.print_findings()


if __name__ == "__main__":
    guarded(
        lambda: run_and_tell([word for word in sys.argv[1:] if word != "--verbose"], "--verbose" in sys.argv)
    )
