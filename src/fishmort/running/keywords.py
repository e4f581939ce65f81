"""The arguments of `run`, `init`, `replay` and `load`."""

from pathlib import Path

from fishmort.flag_values import assignments
from fishmort.keywords import WORKFLOW, Argument, Keyword, Option, output_folder, switch

FINISHED_STUDY = "The output folder of a study or a check that has finished."

RUN = {
    "study": Argument(
        "A study file, or the name of a bundled study, such as paper, smoke, robustness or surveys. An "
        "output folder stands for the study that was last run in it.",
        "STUDY",
        python_type="str, path or dict",
        in_python="A dict holds what a study file would.",
        on_command_line="By default, this folder's config.yaml if that is a study, and otherwise paper.",
    ),
    "set": Option(
        "Change a key of the study. Dots lead into its sections, as in grid.sample_size=500.",
        "KEY=VALUE",
        list[str],
        default=(),
        python_type="dict, str or list of str",
        in_python='As a dict, that is `{"grid.sample_size": 500}`.',
    ),
    **output_folder("The folder for the results. By default, the one that the study names."),
    **WORKFLOW,
    "profile": Option("Run on a cluster: slurm, or a Snakemake profile of your own.", "NAME"),
    "dry_run": switch("List the jobs, and run none.", other_flags=("-n",)),
    "keys": Keyword(
        'Keys of the study to change, such as `replicates=10` or `grid={"ages": [8]}`.', python_type="any"
    ),
}
INIT = {
    "file": Argument(
        "The file to write, or a folder to write study.yaml in.", "FILE", Path, default="study.yaml"
    ),
    "from_": Option(
        "The study to copy: the name of a bundled one, or a file.",
        "STUDY",
        default="paper",
        python_type="str or path",
    ),
}
REPLAY = {
    "results": Argument(FINISHED_STUDY, "RESULTS", Path, default="results"),
    "row": Option(
        "The row of fits.parquet, counted from 0. R counts from 1, so its row 1 is 0 here.", "N", int
    ),
    "where": Option(
        "Pick the row by its values in any columns of fits.parquet, in place of `row`, as in status=failed. "
        "If several rows match, the first is replayed.",
        "COLUMN=VALUE",
        list[str],
        parse=assignments,
        python_type="dict of column to value",
    ),
    "export": Option(
        "Write the sample to this file, as a CSV of years by ages that fit reads. Any surveys go beside it. "
        "A name that ends in .rds gives any sample as a list for R.",
        "FILE",
        Path,
    ),
    **output_folder("The folder for the plot and the arrays. By default, replay/ROW in the study's folder."),
}
LOAD = {"outdir": Keyword(FINISHED_STUDY, python_type="path")}
