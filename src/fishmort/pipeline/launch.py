"""Starting Snakemake in this process, so that a signal to the command is a signal to the run."""

import io
import signal
import sys
from contextlib import redirect_stderr
from pathlib import Path

from fishmort.errors import guarded
from fishmort.startup import start_quickly
from fishmort.study.bundled import ROOT
from fishmort.yaml_files import read_yaml


def snakemake(arguments: list[str]) -> None:
    """Run the workflow and exit. Unless `arguments` say otherwise, use all cores and show only progress."""
    start_quickly()
    from snakemake import cli
    from snakemake.settings.enums import Quietness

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
    if parsed.quiet is None and not parsed.dryrun:
        parsed.quiet = {Quietness.RULES, Quietness.HOST}
    try:
        sys.exit(0 if cli.args_to_api(parsed, parser) else 1)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except Exception as error:
        cli.print_exception(error)
        sys.exit(1)


if __name__ == "__main__":
    guarded(lambda: snakemake(sys.argv[1:]))
