"""Where the workflow's own files are: inside the package when it came from a wheel, else in the checkout."""

from pathlib import Path

from fishmort.errors import InputError, suggest
from fishmort.files import same_file
from fishmort.numerics.fingerprint import PACKAGE

ROOT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]
WORKFLOW = ROOT / "workflow"
SCHEMA = WORKFLOW / "schemas" / "study.schema.json"
REQUESTS = ".requests"  # in an output folder


def bundled_studies() -> dict[str, Path]:
    """The file of each study that comes with fishmort, by name."""
    studies = sorted((WORKFLOW / "studies").glob("*.yaml"))
    return {"paper": ROOT / "config.yaml"} | {path.stem: path for path in studies}


def _stored_study(folder: Path) -> Path | None:
    """The study that was last run in an output folder, as its jobs were given it."""
    return next(folder.glob(f"{REQUESTS}/figures-*.json"), None)


def folder_of(path: Path) -> Path | None:
    """The output folder that this study file stands for, if it came from one."""
    return path.parents[1] if path.parent.name == REQUESTS else None


def study_file(name: str) -> Path:
    """The path of the study `name`: a file, or else a bundled study, or else a study's output folder."""
    path, studies = Path(name), bundled_studies()
    if path.exists() and not path.is_dir():
        return path
    if not (found := studies.get(name) or _stored_study(path)):
        raise InputError(f"{name}: there is no such file, and no bundled study. {suggest(name, studies)}")
    return found


def _bundled_name(path: Path) -> str | None:
    return next((name for name, bundled in bundled_studies().items() if same_file(path, bundled)), None)


def study_name(path: Path) -> str:
    """What to call a study file in an error. A bundled one goes by the name that the user gave."""
    if folder := folder_of(path):
        return f"the study in {folder}"
    return f"the study {name}" if path.is_absolute() and (name := _bundled_name(path)) else path.name


def study_title(path: Path) -> str:
    """What to call a study file when saying that it is running."""
    if folder := folder_of(path):
        return f"the last one run in {folder}"
    name = _bundled_name(path)
    return f"{name} ({'bundled' if path.is_absolute() else path})" if name else str(path)
