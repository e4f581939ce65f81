"""Writes the study of a user's own data into its folder, and runs it there."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from fishmort.errors import InputError
from fishmort.files import require_writable, same_file, write_text
from fishmort.outputs.folder import OutputFolder
from fishmort.outputs.result_folder import PathName, either
from fishmort.pipeline import study_folder
from fishmort.pipeline.subprocess_run import run_in_subprocess
from fishmort.study.config import Study, resolve
from fishmort.study.identity import digest
from fishmort.study.report.topic import Topic

REPLICATES = (2, 100_000)
HEADER = """\
# Your fishery as a simulation study. It needs no other file. To extend it, edit it, or send it to a cluster:
#     fishmort run study.yaml
"""
Runner = Callable[[Study], object]  # runs a study, while its folder is held


def in_subprocess(cores: int | None, verbose: bool) -> Runner:
    """The runner of a Python function, which keeps Snakemake out of the user's process."""

    def run(study: Study) -> None:
        study_folder.release(Path(study.config.outdir))  # the other process takes it
        run_in_subprocess(study, cores, verbose=verbose)

    return run


@dataclass(frozen=True)
class OwnStudy:
    """A `command` that writes a study.yaml, the `topic` that reports on it, and a `remark` for its top."""

    command: str
    topic: Topic
    remark: str

    @property
    def _mark(self) -> str:
        return f"# Written by fishmort {self.command}, with the digest "

    def run_keys(self, arguments: Any) -> dict[str, Any]:
        """The study's `outdir`, `seed` and `replicates`, from the command's arguments."""
        replicates, named = arguments.replicates, None if arguments.out == self.command else arguments.out
        out: PathName = either(out=named, outdir=arguments.outdir) or arguments.out
        if not (isinstance(replicates, int) and REPLICATES[0] <= replicates <= REPLICATES[1]):
            raise InputError(
                f"--replicates: must be from {REPLICATES[0]} to {REPLICATES[1]:,}, but is {replicates}."
            )
        return {"outdir": str(Path(out)), "seed": arguments.seed, "replicates": replicates}

    def require_room(self, outdir: str, inputs: list[Path], needed: Iterable[str] = ()) -> None:
        """Refuse if a user's file is in the way of the study, or of a `needed` file of its topic."""
        out = Path(outdir).expanduser()
        study_folder.require_room(out, self.topic.figures, False, inputs)
        read = [name for name in self.topic.files if any(same_file(out / name, each) for each in inputs)]
        OutputFolder(out, "study", inputs).require([*needed, *read])
        require_writable(out)
        path = out / "study.yaml"
        if os.path.lexists(path) and not (path.is_file() and self._mark.encode() in path.read_bytes()):
            raise InputError(
                f"--out: {path} was not written by fishmort {self.command}. Move it, or name another folder."
            )

    def _text(self, study: Mapping[str, Any]) -> str:
        body = yaml.safe_dump(study, sort_keys=False, default_flow_style=None, allow_unicode=True, width=200)
        rest = f"{HEADER}# {self.remark}\n{body}"
        return f"{self._mark}{digest(rest)}\n{rest}"

    def _make_room(self, path: Path, text: str) -> list[str]:
        """Clear away what a study of other data left, but keep its file if that was edited. Returns notes."""
        earlier = path.read_text(encoding="utf-8", errors="replace") if path.exists() else text
        if earlier == text:
            return []
        (first, _, rest), notes = earlier.partition("\n"), []
        if first != self._mark + digest(rest):
            names = (path.with_name(f"study-edited-{digest(earlier, n)[:6]}.yaml") for n in count())
            kept = path.rename(next(name for name in names if not os.path.lexists(name)))
            notes.append(f"{path} had been edited, so it was kept as {kept.name}.")
        study_folder.discard_results(path.parent)
        return notes

    def run(self, document: dict[str, Any], runner: Runner) -> tuple[Study, list[str]]:
        """Write the study's file, and run it. Returns the study, and notes for the user."""
        study, text = resolve(document), self._text(document)
        outdir = Path(study.config.outdir)
        study_folder.claim(outdir)
        try:
            notes = self._make_room(outdir / "study.yaml", text)
            write_text(outdir / "study.yaml", text)
            study.announce(outdir / "study.yaml")
            runner(study)
        finally:
            study_folder.release(outdir)
        return study, notes
