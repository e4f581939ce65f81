"""Finds the study that the Snakefile was given, whether by fishmort, Snakemake or another workflow."""

import json
import sys
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from fishmort.files import write_text
from fishmort.study.bundled import ROOT, study_title
from fishmort.study.config import Study, StudyFile, model_of, plain, read_study

COPY_KEY = "fishmort_study"
SNAKEMAKE_KEY = "pathvars"


def _copy_path(workdir: Path, name: str) -> Path:
    return workdir / ".snakemake" / f"{name}.json"


@contextmanager
def temporary_copy(study: Study, workdir: Path) -> Iterator[str]:
    """Write a copy of the study that no edit can disturb, and yield the word for `--config` that names it.

    Snakemake repeats its config in each cluster job's command, where a large study would not fit.
    """
    path = _copy_path(workdir.absolute(), f"study{uuid.uuid4().hex}")
    write_text(path, json.dumps(study.document))
    try:
        yield f"{COPY_KEY}={path.stem}"
    finally:
        path.unlink(missing_ok=True)


def has_parent(workflow: Any, config: Mapping[str, Any]) -> bool:
    """Whether another workflow uses the Snakefile: as a module, by `include`, or after its `configfile:`."""
    *above, own = (Path(each.get_path_or_uri(secret_free=True)) for each in workflow.included_stack)
    return (
        above not in ([], [own.parent.parent / "Snakefile"])
        or config != workflow.config_settings.overwrite_config
    )


def _own_keys(config: Mapping[str, Any], warn: bool) -> dict[str, Any]:
    """Pick fishmort's keys from a config shared with a parent workflow, and warn of any near misses."""
    own = {key: value for key, value in config.items() if key in StudyFile.model_fields}
    settings = model_of(own).settings.model_fields
    for key in config if warn else ():
        near = get_close_matches(str(key), StudyFile.model_fields, n=1, cutoff=0.8)
        if key not in own and (near or key in settings):
            hint = f"Did you mean {near[0]}?" if near else "Its own goes under settings or grid."
            print(f"warning: fishmort leaves the config key {key} to your workflow. {hint}", file=sys.stderr)
    return own


def study_of(workflow: Any, config: Mapping[str, Any]) -> Study:
    """Read the study that Snakemake's config describes. With no config at all, it is the paper's."""
    if not has_parent(workflow, config):
        # The files are read again, since Snakemake's merging mixes distributions of different kinds.
        files, changes = workflow.config_settings.configfiles, dict(workflow.config_settings.config)
        changes.pop(SNAKEMAKE_KEY, None)
        if name := changes.pop(COPY_KEY, None):
            return read_study([], [json.loads(_copy_path(Path(), name).read_bytes()), changes])
        files = list(map(Path, files or [ROOT / "config.yaml"]))
        study = read_study(files, [changes])
        if workflow.is_main_process:
            study.announce(" and ".join(map(study_title, files)))
        return study
    parent = workflow.modifier.parent_modifier
    shared = parent is None or config is parent.globals["config"]
    own = _own_keys(config, workflow.is_main_process) if shared else dict(config)
    own.pop(SNAKEMAKE_KEY, None)
    return read_study([] if own else [ROOT / "config.yaml"], [plain(own)])
