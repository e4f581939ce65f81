from pathlib import Path
from typing import Annotated

import typer

from fishmort.errors import InputError


def command(
    study: Annotated[str, typer.Argument(help="A study file, or the name of a bundled study.")] = "paper",
    snakemake_arguments: Annotated[
        list[str] | None, typer.Argument(metavar="[-- ARGUMENT...]", help="Passed on to Snakemake.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="Change a key, such as grid.sample_size=500. Repeatable."
        ),
    ] = None,
    outdir: Annotated[Path | None, typer.Option(metavar="DIR", help="Where the results go.")] = None,
    cores: Annotated[int | None, typer.Option(min=1, help="Cores to use. All of them by default.")] = None,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME", help="slurm, or your own Snakemake profile.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", "-n", help="List the jobs, and run none.")] = False,
) -> None:
    """Run a simulation study: simulate, sample, fit, compare, and report."""
    from fishmort.pipeline.launch import snakemake
    from fishmort.pipeline.run import packed
    from fishmort.study.bundled import WORKFLOW, study_file
    from fishmort.study.config import dotted, read_study

    passed = snakemake_arguments or []
    if study.startswith("-"):
        study, passed = "paper", [study, *passed]
    if passed and not passed[0].startswith("-") and "=" in passed[0]:
        raise InputError(f"{passed[0]}: put --set before each change.")
    if {"--config", "-C", "--configfile", "--configfiles"} & set(passed):
        raise InputError(
            "Name the study file first, and change its keys with --set, not with Snakemake's --config."
        )
    layers = [*map(dotted, changes or []), {"outdir": str(outdir)} if outdir else {}]
    checked = read_study([study_file(study)], layers)
    # Cluster jobs are handed the study itself, so editing its file cannot disturb a run.
    arguments = [*passed, "--config", packed(checked)]
    if cores:
        arguments += ["--cores", str(cores)]
    if profile:
        bundled = WORKFLOW / "profiles" / profile
        arguments += [
            "--profile",
            str(bundled) if bundled.is_dir() and not Path(profile).exists() else profile,
        ]
    snakemake([*arguments, *(["--dry-run"] if dry_run else [])])
