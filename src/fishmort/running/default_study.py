"""Choosing the study that `fishmort run` runs when none is named."""

import re
from difflib import get_close_matches
from pathlib import Path

from fishmort.errors import InputError
from fishmort.messages import print_notes
from fishmort.study import catalogue, plugins
from fishmort.study.config import StudyFile
from fishmort.yaml_files import read_yaml

CONFIG = Path("config.yaml")
# Other workflows keep a config.yaml too, and may well have a seed, a model or an outdir in it.
COMMON_KEYS = {"seed", "model", "outdir", "figures", "slurm"}
TELLING_KEYS = {"grid", "strategies", "estimators", "scenarios", "mullet"}


def _why_not_a_study(path: Path) -> str:
    """Say why the file is not a study, or return an empty text if it is one.

    A study with a typing mistake still counts, so that reading it reports the mistake.
    """
    try:
        document = read_yaml(path)
    except InputError:  # it is judged by the keys that can still be seen
        document = dict.fromkeys(re.findall(r"(?m)^(\w+):", path.read_text("utf-8-sig", "replace")))
    meant, foreign = set(), []
    for key in map(str, document):
        near = get_close_matches(key, StudyFile.model_fields, n=1, cutoff=0.8)
        if near and (near[0] == key or near[0] not in COMMON_KEYS):
            meant.add(near[0])
        elif key not in catalogue.operating_model("paper").settings.model_fields:
            foreign.append(key)
    if meant & TELLING_KEYS and len(meant) >= len(foreign):
        return ""
    if foreign or not meant:
        return f"a study has no key {foreign[0]}" if foreign else "it has none of a study's keys"
    model = str(document.get("model") or "paper")
    is_known = plugins.is_plugin(model) or get_close_matches(model, catalogue.MODELS, cutoff=0.8)
    return "" if is_known else f"fishmort has no model {model}"


def default_study() -> str:
    """The current folder's config.yaml if that is a study, and otherwise the paper's."""
    if not CONFIG.is_file():
        return "paper"
    if reason := _why_not_a_study(CONFIG):
        print_notes([f"{CONFIG} is not a fishmort study, so the paper's is run instead ({reason})."])
        return "paper"
    return str(CONFIG)
