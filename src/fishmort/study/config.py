"""A study file, checked and completed with its operating model's defaults."""

import os
import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, field_validator

from fishmort.concerns import percent_warnings
from fishmort.errors import InputError, plural, suggest
from fishmort.estimator import Estimator
from fishmort.messages import printable
from fishmort.mortality.methods.catalogue import WITH_SURVEYS
from fishmort.study import catalogue, plugins
from fishmort.study.bundled import folder_of, study_name
from fishmort.study.contract import OperatingModel, Settings
from fishmort.study.entries import Entry
from fishmort.study.grid import Scenario, expand, overlay
from fishmort.study.models.age_sampling import STRATEGIES
from fishmort.yaml_files import parse_yaml, read_yaml, validate

MAX_FITS = 200_000_000

# A number where text is wanted, or one name where a list is, is taken as meant. So is a block left empty.
Text = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) in (int, float) else value)]
OneOrMore = BeforeValidator(lambda value: [value] if isinstance(value, str | dict) else value)
Empty = BeforeValidator(lambda value: {} if value is None else value)
Block = Annotated[dict[Text, Any], Empty]


class Figures(Settings):
    """The study file's `figures`: their resolution, and the widths of the bins of true M and q."""

    dpi: int = Field(200, ge=50, le=1200)
    M_bin: float = Field(0.1, gt=0)
    q_bin: float = Field(1e-4, gt=0)


class Slurm(Settings):
    """The study file's `slurm`: the account and the partition to submit jobs to."""

    account: Text = Field("", pattern=r"^[\w.@,-]*$")
    partition: Text = Field("", pattern=r"^[\w.,-]*$")


class StudyFile(Settings):
    """The keys of a study file."""

    model: str = "paper"
    seed: int = Field(2015, ge=0)
    replicates: int = Field(100, ge=1)
    outdir: Text = "results"
    grid: Block = Field(default_factory=dict)
    strategies: Annotated[list[str], OneOrMore] = Field(default_factory=list, min_length=1)
    estimators: Annotated[list[Entry], OneOrMore] = Field(default_factory=list, min_length=1)
    environments: Annotated[dict[str, str], Empty] = Field(default_factory=dict)
    settings: Block = Field(default_factory=dict)
    scenarios: Annotated[dict[Text, Block], Empty] = Field(default_factory=dict)
    figures: Annotated[Figures, Empty] = Figures()
    mullet: bool = False
    keep_stages: bool = False
    shard_size: int | None = Field(None, ge=1)
    slurm: Annotated[Slurm, Empty] = Slurm()

    @field_validator("strategies")
    @classmethod
    def _each_once(cls, names: list[str]) -> list[str]:
        if len(set(names)) < len(names):
            raise ValueError("a name is listed twice.")
        return names

    @field_validator("estimators")
    @classmethod
    def _each_named_apart(cls, entries: list[Entry]) -> list[Entry]:
        names = [entry.name for entry in entries]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"{twice[0]} is listed twice. Give each entry a label of its own.")
        return entries

    @field_validator("outdir")
    @classmethod
    def _usable_by_snakemake(cls, outdir: str) -> str:
        if not outdir.strip() or not outdir.isprintable() or set("{}") & set(outdir):
            raise ValueError("must name a folder, without { or }, which Snakemake reads as a wildcard.")
        return str(Path(outdir).expanduser())


@dataclass(frozen=True)
class Method:
    """An estimator on the samples of one strategy. Each population gives one row to each method."""

    strategy: str
    entry: Entry
    fitter: Estimator

    @property
    def estimator(self) -> str:
        """The estimator's name in rows and figures."""
        return self.entry.name


@dataclass(frozen=True)
class Study:
    """A checked study, with its operating model, its scenarios and its methods."""

    config: StudyFile  # with every default filled in
    model: OperatingModel
    scenarios: list[Scenario]
    methods: list[Method]

    @property
    def populations(self) -> int:
        return len(self.scenarios) * self.config.replicates

    @property
    def fits(self) -> int:
        return self.populations * len(self.methods)

    @property
    def estimators(self) -> list[str]:
        """The estimators' names in rows and figures."""
        return [entry.name for entry in self.config.estimators]

    @property
    def functions(self) -> list[str]:
        """The built-in methods and users' functions that the estimators call."""
        return [entry.use for entry in self.config.estimators]

    @property
    def axes(self) -> list[str]:
        """The columns that tell scenarios apart."""
        return list(self.scenarios[0].labels)

    def announce(self, name: object) -> None:
        """Say which study is about to run. `name` is its file, or the name of a bundled study.

        Raises MissingExtra if its operating model needs a package that is not installed.
        """
        if self.model.require:
            self.model.require()
        size = plural(self.fits, "fit")
        print(
            printable(f"Study: {name}, with {size} and its results in {self.config.outdir}."), file=sys.stderr
        )

    @property
    def warnings(self) -> list[str]:
        """A warning for each setting that is a CV, or the like, and looks like a percentage."""
        names = [name for name in self.model.settings.model_fields if name.endswith(("_cv", "_log_se"))]
        largest = {name: max(getattr(each.settings, name) for each in self.scenarios) for name in names}
        return [warning for name, value in largest.items() for warning in percent_warnings(name, value)]

    @property
    def document(self) -> dict[str, Any]:
        """The study as a file that needs no defaults."""
        return self.config.model_dump(mode="json")


def model_of(document: Mapping[str, Any]) -> OperatingModel:
    """The operating model that a study file names. A user's is loaded afresh, since its file may be edited.

    The kind of data that a user's model makes is found by calling it once. A completed study names its
    strategies, which tell that kind, so its jobs need not make that call.
    """
    if not plugins.is_plugin(name := str(document.get("model", "paper"))):
        return catalogue.operating_model(name)

    def names_any(key: str, names: Iterable[str]) -> bool:
        given = document.get(key)
        entries = given if isinstance(given, list) else [given]
        used = [each.get("use") if isinstance(each, dict) else each for each in entries]
        return any(name in used for name in names)

    if names_any("strategies", STRATEGIES):
        return plugins.operating_model(name, "ages")
    if names_any("strategies", catalogue.operating_model("surveyed").strategies):
        return plugins.operating_model(name, "surveys")
    return plugins.operating_model(
        name, likely="surveys" if names_any("estimators", WITH_SURVEYS) else "ages"
    )


def _check_environments(config: StudyFile) -> None:
    in_r = [entry.use for entry in config.estimators if plugins.is_r(entry.use)]
    for name, file in config.environments.items():
        if name not in in_r:
            advice = (
                suggest(name, in_r) if in_r else "All else runs in the environment that starts the study."
            )
            raise InputError(f"environments: {name} is not one of the study's R estimators. {advice}")
        if not file.endswith((".yaml", ".yml")) or set("{}") & set(file):
            raise InputError(
                f"environments: {file} must be a conda file, named .yaml or .yml, without {{ or }}."
            )


def _fitter(entry: Entry, config: StudyFile, model: OperatingModel) -> Estimator:
    if entry.name != entry.use and entry.name in catalogue.ESTIMATORS[model.data]():
        raise InputError(
            f"estimators: the label {entry.label} is a built-in estimator's name. Choose another."
        )
    if plugins.is_plugin(entry.use):
        return plugins.estimator(entry, model.data, config.environments.get(entry.use))
    return catalogue.estimator_of(entry, model.data)


def _methods(config: StudyFile, model: OperatingModel) -> list[Method]:
    _check_environments(config)
    methods, fitters = {}, [(entry, _fitter(entry, config, model)) for entry in config.estimators]
    for wanted in config.strategies:
        if wanted not in model.strategies:
            raise InputError(f"strategies: {wanted} is unknown. {suggest(wanted, model.strategies)}")
        for entry, fitter in fitters:
            strategy = fitter.instead.get(wanted, wanted)
            methods[strategy, entry.name] = Method(strategy, entry, fitter)
    return list(methods.values())


def resolve(document: Mapping[str, Any]) -> Study:
    """Check a study file's contents, fill in its defaults and expand its grid, or raise InputError."""
    model = model_of(document)
    fields, default_grid = model.settings.model_fields, model.defaults.get("grid", {})
    for key in document:
        if key in fields and key not in StudyFile.model_fields:
            raise InputError(
                f"{key}: unknown key here. Put it under {'grid' if key in default_grid else 'settings'}."
            )
    given = validate(StudyFile, document).model_dump(exclude_unset=True)
    config = validate(StudyFile, overlay({"strategies": list(model.strategies), **model.defaults}, given))
    for key in config.settings:
        if key not in fields:
            raise InputError(f"settings.{key}: unknown key. {suggest(key, fields)}")
        if key in default_grid:
            raise InputError(f"settings.{key}: this is an axis of the grid. Set grid.{key} instead.")

    defaults = model.settings().model_dump(mode="json")
    settings = {
        key: value for key, value in overlay(defaults, config.settings).items() if key not in default_grid
    }
    scenarios = expand(model.settings, settings, config.grid, config.scenarios)
    study = Study(config.model_copy(update={"settings": settings}), model, scenarios, _methods(config, model))
    if study.fits > MAX_FITS:
        raise InputError(
            f"replicates: {len(scenarios):,} scenarios x {config.replicates:,} replicates x "
            f"{len(study.methods)} methods make {study.fits:,} fits, and the limit is {MAX_FITS:,}. "
            "Split the study by seed."
        )
    return study


def plain(value: Any) -> Any:
    """Turn arrays, tuples, paths and functions into the lists and text that a study file would hold."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if callable(value):
        return plugins.name_of(value)
    return os.fspath(value) if isinstance(value, os.PathLike) else getattr(value, "tolist", lambda: value)()


def dotted(assignment: str) -> dict[str, Any]:
    """Parse an assignment of `--set`, such as `grid.ages=[8]`, into `{"grid": {"ages": [8]}}`."""
    key, equals, text = assignment.partition("=")
    if not (equals and key.strip()):
        raise InputError(f"--set: {assignment!r} must have the form KEY=VALUE.")
    return nested(key, parse_yaml(text, f"--set {key}"))


def nested(key: str, change: Any) -> dict[str, Any]:
    """Turn a key such as `grid.ages`, and its value, into `{"grid": {"ages": value}}`."""
    for part in reversed(key.strip().split(".")):
        change = {part: change}
    return dict(change)


def _check_arguments(study: Study) -> None:
    """Refuse what a built-in method cannot hold or bound. This loads its kernel, so jobs do not repeat it."""
    for method, scenario in product(study.methods, study.scenarios):
        try:
            if method.fitter.check:
                method.fitter.check(scenario.settings)
        except InputError as error:
            cause = re.sub(r"--(fix|bound) ", r"with.\1.", str(error))
            raise InputError(f"estimators: {method.estimator}: {cause}") from None


def read_study(files: Iterable[Path], changes: Iterable[Mapping[str, Any]] = ()) -> Study:
    """Read and check a study from the files and then the changes, each laid over those before."""
    paths, changed = list(files), [change for change in changes if change]
    document: dict[str, Any] = {}
    homes = [{"outdir": str(folder)} for folder in map(folder_of, paths) if folder]
    for layer in [*map(read_yaml, paths), *homes, *changed]:
        document = overlay(document, layer)
    try:
        study = resolve(document)
        _check_arguments(study)
        return study
    except InputError as error:
        if not paths:
            raise
        source = ", ".join(map(study_name, paths)) + (" with your changes" if changed else "")
        raise InputError(f"{source}: {error}") from None
