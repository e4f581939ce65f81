from pathlib import Path
from typing import Annotated

import typer

from fishmort.cli.options import Json, assignments
from fishmort.cli.output import print_json, print_notes, print_table
from fishmort.errors import InputError
from fishmort.files import atomic, write_bytes, write_csv


def command(
    outdir: Annotated[Path, typer.Argument(help="The study's output folder.")] = Path("results"),
    row: Annotated[int | None, typer.Option(metavar="N", help="The row of fits.parquet, from 0.")] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Pick the row by its columns. Repeatable."),
    ] = None,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the sample as a year-by-age CSV.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the plot and arrays go. OUTDIR/replay/ROW by default."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Make one row of a study again: its population, sample, fit and a diagnostic plot."""
    import numpy as np
    import pandas as pd

    from fishmort.report.replay import diagnostic
    from fishmort.report.style import render
    from fishmort.study.replay import replay

    if row is not None and where:
        raise InputError("Give --row or --where, not both.")
    outdir = outdir.parent if outdir.name == "fits.parquet" else outdir
    replayed = replay(outdir, assignments(where, "--where") if row is None else row)
    if replayed.differences:
        print_notes(
            [f"{', '.join(replayed.differences)} differ from the stored row: the code has changed."],
            "warning",
        )
    if export:
        write_csv(export, replayed.sample_table())
        print_notes([f"wrote {export}. To refit it: fishmort fit {export} {replayed.refit_flags}"])
    folder = out or outdir / "replay" / str(replayed.row)
    for name, arrays in ("population", replayed.population), ("sample", replayed.sample):
        with atomic(folder / f"{name}.npz") as temporary, temporary.open("wb") as file:
            np.savez(file, allow_pickle=False, **arrays)
    write_bytes(folder / "diagnostic.png", render(diagnostic(replayed)))
    print_notes([f"wrote population.npz, sample.npz and diagnostic.png in {folder}."])

    if as_json:
        stored = {"row": replayed.row, "matches": not replayed.differences, "stored": replayed.stored}
        print_json(stored | {"replayed": replayed.refitted})
        return
    shown = {name: value for name, value in replayed.stored.items() if value == value and value != ""}
    cells = [(name, value, replayed.refitted.get(name, value)) for name, value in shown.items()]
    print_table(pd.DataFrame(cells, columns=["column", "stored", "replayed"], dtype=object))
