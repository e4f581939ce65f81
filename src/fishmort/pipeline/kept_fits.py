"""The fits that an output folder keeps: finding those that a study can reuse, and dropping those it will not.

Each design has a folder under `shards`. A finished shard there is never changed, so later studies copy rows
from it. The folder of the study that was replaced last is kept, so that going back to it costs no fit.
"""

import json
import re
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from fishmort.files import UNFINISHED, is_whole, write_text
from fishmort.pipeline.study_folder import HASH
from fishmort.study import reuse
from fishmort.study.config import Study
from fishmort.study.identity import Design
from fishmort.study.plugins import imports
from fishmort.study.reuse import ABSENT, FinishedShards, Reuse
from fishmort.study.shard_names import SHARD, shard_file, shards_in

HASHES = "hashes.json"
STARTED, FINISHED = ".started", ".finished"
ARCHIVES = ("populations", "samples", "estimates")
OWN_FILE = re.compile(
    rf"(design|hashes|reuse|imports/[0-9a-f]+)\.json|\.started|\.finished|failed/{SHARD}"
    rf"|environments/\d+\.(txt|log)|[a-z]+/{SHARD}\.(npz|parquet)"
)


@dataclass(frozen=True)
class _Stored:
    """The folder of one design. One that an earlier release wrote has no hashes, and no fit to reuse."""

    folder: Path
    design: Design
    finished: list[range]
    changed: set[str]  # the user's modules that have imported a file which has been edited since

    @classmethod
    def at(cls, folder: Path) -> "_Stored":
        try:
            design = Design(**json.loads((folder / HASHES).read_bytes()))
        except (OSError, ValueError, TypeError):
            design = Design("", [], [])
        finished = [each for each in shards_in(folder) if is_whole(shard_file(folder, "compared", each))]
        changed = {each.module for each in imports.recorded_in(folder / imports.FOLDER) if each.has_changed}
        return cls(folder, design, sorted(finished, key=lambda each: (each.start, each.stop)), changed)


def _remove(design: Path) -> None:
    """Remove a design's folder, but nothing that a user has put in it."""
    for path in [*sorted(design.rglob("*"), reverse=True), design]:
        with suppress(OSError):
            if path.is_dir():
                path.rmdir()
            elif OWN_FILE.fullmatch(path.relative_to(design).as_posix()) or UNFINISHED.fullmatch(path.name):
                path.unlink()


def spare_name() -> str:
    """A name for a design's folder that no study will take for its own."""
    return uuid.uuid4().hex[:16]


class KeptFits:
    """The designs in a study's output folder, as they bear on the study whose shards belong in `folder`."""

    def __init__(self, study: Study, design: Design, folder: Path) -> None:
        self._study, self._design, self._folder = study, design, folder

    def _others(self) -> list[_Stored]:
        """The other designs, from the one that was run last."""

        def started(folder: Path) -> float:
            return (folder / STARTED).stat().st_mtime if (folder / STARTED).exists() else 0

        folders = {path.parent for path in self._folder.parent.glob(f"{HASH}/design.json")} - {self._folder}
        return [_Stored.at(folder) for folder in sorted(folders, key=started, reverse=True)]

    def _source(self, stored: _Stored, finished: list[range]) -> FinishedShards | None:
        """These shards of a design as a source of rows, or None if they have none for this study."""
        study, theirs = self._study, stored.design
        scenarios, methods = (
            {key: n for n, key in enumerate(keys)} for keys in (theirs.scenarios, theirs.methods)
        )
        source = FinishedShards(
            stored.folder.name,
            [[shard.start, shard.stop] for shard in finished],
            len(theirs.scenarios),
            len(theirs.methods),
            [scenarios.get(key, ABSENT) for key in self._design.scenarios],
            [
                ABSENT if imports.module_of(method.entry.use) in stored.changed else methods.get(key, ABSENT)
                for method, key in zip(study.methods, self._design.methods, strict=True)
            ],
        )
        shares_fits = min(max(source.scenarios), max(source.methods)) != ABSENT
        same_model = imports.module_of(study.config.model) not in stored.changed
        return source if finished and shares_fits and same_model else None

    def is_out_of_date(self) -> bool:
        """Whether the study's own shards cannot stand as they are, though their name has not changed.

        Either a user's function imported a file that has been edited since, or the stages are to be kept and
        were not. Snakemake would delete a shard before making it again, so they must be `set_aside`.
        """
        own = _Stored.at(self._folder)
        archives = (
            shard_file(self._folder, stage, shard) for shard in own.finished for stage in ARCHIVES[:2]
        )
        has_stages = Reuse.read(self._folder).in_full and all(map(Path.exists, archives))
        return bool(own.changed or (self._study.config.keep_stages and own.finished and not has_stages))

    def set_aside(self) -> None:
        """Make the study's own shards those of another design, from which it reuses what still holds."""
        self._folder.rename(self._folder.with_name(spare_name()))

    def reusable(self) -> Reuse:
        """What the study's new shards can reuse. Of its own, only those that run past its end can serve."""
        own = _Stored.at(self._folder)
        longer = [shard for shard in own.finished if shard.stop > self._study.populations]
        sources = [self._source(own, longer), *(self._source(each, each.finished) for each in self._others())]
        return Reuse([each for each in sources if each], self._study.config.keep_stages)

    def with_own_shards(self, reusable: Reuse) -> Reuse:
        """Every fit that need not be made: those that are `reusable`, and those in the study's own shards."""
        own = _Stored.at(self._folder)
        return Reuse([*filter(None, [self._source(own, own.finished)]), *reusable.sources])

    def has_others(self) -> bool:
        """Whether another design here has fits that a later study could reuse."""
        return any(each.finished and each.design.key for each in self._others())

    def tell_jobs(self, reusable: Reuse) -> None:
        """Record what the jobs may reuse."""
        if reusable != Reuse.read(self._folder):
            write_text(self._folder / reuse.FILE, reusable.text())

    def _inherit_imports(self, source: FinishedShards) -> None:
        """Fits that are reused go on depending on the files that were imported to make them."""
        records = imports.recorded_in(self._folder.with_name(source.folder) / imports.FOLDER)
        unchanged = imports.homes.keys() - {each.module for each in records if each.has_changed}
        for record in records:
            if record.module in unchanged:
                record.save(self._folder / imports.FOLDER)

    def prepare(self) -> None:
        """Record the design and what it may reuse, before any job starts."""
        if _Stored.at(self._folder).design != self._design:
            write_text(self._folder / HASHES, json.dumps(asdict(self._design)))
        (self._folder / STARTED).touch()
        reusable = self.reusable()
        for source in reusable.sources:
            self._inherit_imports(source)
        if reusable != Reuse.read(self._folder):  # unfinished shards may lack what can no longer be reused
            for made in ARCHIVES:
                for shard in set(shards_in(self._folder, made)) - set(shards_in(self._folder)):
                    shard_file(self._folder, made, shard).unlink()
        self.tell_jobs(reusable)

    def _is_contained(self, stored: _Stored) -> bool:
        """Whether this study holds every fit of that design."""
        ours, theirs = self._design, stored.design
        populations = len(theirs.scenarios) * self._study.config.replicates
        return (
            not stored.finished
            or not theirs.key
            or (
                not stored.changed
                and set(theirs.scenarios) <= set(ours.scenarios)
                and set(theirs.methods) <= set(ours.methods)
                and max(shard.stop for shard in stored.finished) <= populations
            )
        )

    def _unwanted(self, forced: bool) -> Iterator[_Stored]:
        """The other designs, but for the last that finished and any that have been started since."""
        last_is_kept = False
        for stored in self._others():
            outdated = forced and self._source(stored, stored.finished)
            if last_is_kept or outdated or self._is_contained(stored):
                yield stored
            else:
                last_is_kept = (stored.folder / FINISHED).exists()

    def conclude(self, remade: list[range] | None = None) -> None:
        """Drop what a finished study has made needless.

        If its shards were all `remade` by force, the user doubts the older fits, so none of those is kept.
        """
        (self._folder / FINISHED).touch()
        for stored in list(self._unwanted(forced=remade is not None)):
            _remove(stored.folder)
        if remade is not None:
            for shard in set(shards_in(self._folder)) - set(remade):
                shard_file(self._folder, "compared", shard).unlink()
