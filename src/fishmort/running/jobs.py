"""What a rule runs: `python -m fishmort.running.jobs NAME STUDY OUTPUT [INPUT]...`.

STUDY is a file that holds the resolved study as JSON. Each job imports only what it uses.
"""

from __future__ import annotations

import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from fishmort.files import Damaged, csv_text
from fishmort.outputs.folder import OutputFolder
from fishmort.pipeline.attempts import RECORDS, attempt
from fishmort.startup import announce_compiling, start_quickly
from fishmort.study.shard_names import STAGES, shard_file, shard_named, shards_in

if TYPE_CHECKING:
    from fishmort.study.config import Study


def _study(document: str) -> Study:
    from fishmort.study.config import resolve

    return resolve(json.loads(document))


def _stage(name: str, design: Path, output: Path, inputs: list[Path]) -> None:
    from fishmort.study.identity import design_key
    from fishmort.study.plugins import imports
    from fishmort.study.reuse import Reuse
    from fishmort.study.stages import on_disk

    def require_same_code(is_same: bool = True) -> None:
        if not is_same or any(each.has_changed for each in imports.recorded_in(records)):
            output.unlink(missing_ok=True)
            raise OSError("the model's code, or yours, changed while the study was running. Run it again.")

    with imports.recording_in(records := design.parent / imports.FOLDER):
        study, shard = _study(design.read_text()), shard_named(output.stem)
        require_same_code(design_key(study) == design.parent.name)
        getattr(on_disk, name)(study, shard, output, *inputs, Reuse.read(design.parent))
    require_same_code()
    print(f"{name}: {len(shard):,} populations")


def _covering(study: Study, outdir: Path, made: str) -> tuple[Path, list[range]]:
    """The design's folder, and shards there that cover the study. A command line could not list them all."""
    from fishmort.study.identity import design_key
    from fishmort.study.shards import covering

    design = outdir / "shards" / design_key(study)
    return design, covering(study.populations, shards_in(design, made))


def _gather(study: Study, output: Path) -> None:
    """Join the shards into fits.parquet, and summarise them."""
    from fishmort.study.tables.fits_columns import FitsColumns
    from fishmort.study.tables.fits_csv import FITS_CSV, write_fits_csv
    from fishmort.study.tables.fits_table import gather
    from fishmort.study.tables.performance import write_summaries

    design, chain = _covering(study, output.parent, "compared")
    folder = OutputFolder(output.parent, "study")
    folder.remove([FITS_CSV])  # an earlier study's
    with folder.writing(output.name) as temporary:
        gather(study, [shard_file(design, "compared", shard) for shard in chain], temporary)
    write_fits_csv(output)
    write_summaries(FitsColumns(study, output), output.parent)


def _summary(name: str, request: Path, output: Path) -> None:
    study, outdir = _study(request.read_text()), request.parents[1]
    if name == "gather":
        _gather(study, output)
    elif name == "tabulate":
        from fishmort.study.stages.as_tables import write_stage_tables

        write_stage_tables(study, *_covering(study, outdir, "samples"), outdir)
    elif name == "mullet":
        from fishmort.mortality.mullet.case_study import case_study

        for table_name, table in case_study().items():
            OutputFolder(outdir, "study").write(f"mullet/{table_name}.csv", csv_text(table))
    else:
        from fishmort.running.topics import topics_of
        from fishmort.study.report.page import write_report
        from fishmort.study.report.tables import StudyTables

        write_report(
            StudyTables(study, outdir, topics_of(study)), int(os.environ.get("FISHMORT_THREADS", "1"))
        )
    if not request.exists():
        # This job outlived its run, and a later run asks for something else.
        output.unlink(missing_ok=True)
        raise OSError("another study has taken over this folder.")
    print(f"{name}: wrote {output}")


def run(name: str, study: str, output: str, *inputs: str) -> None:
    """Do the job of the rule `name`. A damaged input is deleted, so that the next run makes it again."""
    try:
        if name in STAGES:
            _stage(name, Path(study), Path(output), list(map(Path, inputs)))
        else:
            _summary(name, Path(study), Path(output))
    except Damaged as error:
        error.path.unlink(missing_ok=True)
        raise


if __name__ == "__main__":
    start_quickly()
    announce_compiling()
    rule, request, made = sys.argv[1:4]
    print(f"fishmort job: {rule}", flush=True)  # so that the log is known as ours, however the job ends
    sys.exit(attempt(lambda: run(*sys.argv[1:]), Path(request).parent / RECORDS / Path(made).stem))
