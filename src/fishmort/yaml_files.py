"""Reading the YAML files that people edit, and saying what is wrong with them."""

import codecs
import re
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError

from fishmort.errors import InputError, suggest

MAX_BYTES = 1_000_000
MAX_VALUES = 200_000  # counted with aliases expanded
RANGE = re.compile(r"(-?[\d.]+(?:e-?\d+)?)(:[\d.]+)?:(-?[\d.]+(?:e-?\d+)?)")

Model = TypeVar("Model", bound=BaseModel)


class _Loader(yaml.SafeLoader):
    """Reads `1e6` as a number and `010` as ten, as YAML 1.2 does, and refuses a key given twice."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(None, None, f"{key.value} is given twice", key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def _integer(loader: _Loader, node: yaml.ScalarNode) -> int:
    return int(node.value) if re.fullmatch(r"[-+]?\d+", node.value) else loader.construct_yaml_int(node)


def _unless_range(number: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Keep `8:16` as text, so that a message can quote it. YAML 1.1 would read it in base 60, as 496."""
    return lambda loader, node: node.value if ":" in node.value else number(loader, node)


_Loader.add_constructor("tag:yaml.org,2002:int", _unless_range(_integer))
_Loader.add_constructor("tag:yaml.org,2002:float", _unless_range(_Loader.construct_yaml_float))
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), list("-+.0123456789")
)


def _too_large(document: Any) -> bool:
    waiting = [document]
    for _ in range(MAX_VALUES):
        if not waiting or len(waiting) > MAX_VALUES:
            break
        value = waiting.pop()
        waiting.extend(
            value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
        )
    return bool(waiting)


def parse_yaml(text: str, source: str) -> Any:
    """The content of a YAML text. An error names the `source` and the line."""
    try:
        document = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        began = error.context_mark
        context = f" ({error.context} that begins on line {began.line + 1})" if began else ""
        raise InputError(f"{source}{line}: broken YAML: {error.problem}{context}.") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{source}: broken YAML: {str(error).splitlines()[0]}.") from None
    if _too_large(document):
        raise InputError(f"{source}: holds more than {MAX_VALUES:,} values, the limit.")
    return document


def read_yaml(path: Path) -> dict[str, Any]:
    """The keys and values of a file. An empty file has none."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: is larger than {MAX_BYTES:,} bytes, the limit for a YAML file.")
    try:
        text = raw.decode("utf-16" if raw[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    document = parse_yaml(text.replace("\N{NO-BREAK SPACE}", " "), str(path))
    if document is not None and not isinstance(document, dict):
        raise InputError(f"{path}: must hold lines of the form `key: value`.")
    return document or {}


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in _models_in(argument)]


def _keys_at(model: type[BaseModel], place: Iterable[int | str]) -> list[str]:
    models = [model]
    for part in place:
        fields = [each.model_fields[str(part)] for each in models if part in each.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return list(
        dict.fromkeys(field.alias or key for each in models for key, field in each.model_fields.items())
    )


def validate(model: type[Model], document: Any, prefix: str = "") -> Model:
    """Check a document against a model. The error names the first wrong key, after `prefix`."""
    try:
        return model.model_validate(document)
    except ValidationError as failure:
        # A misspelt key also makes the right one look missing, so it is named first.
        error = min(failure.errors(), key=lambda each: each["type"] != "extra_forbidden")
    place = error["loc"]
    if error["type"] == "extra_forbidden":
        cause = f"unknown key. {suggest(place[-1], _keys_at(model, place[:-1]))}"
    elif error["type"] == "missing":
        cause = "is missing."
    elif error["type"] == "invalid_key":
        cause = "is not a key. If it is the end of a number, write that without a comma."
    elif isinstance(error["input"], str) and (ends := RANGE.fullmatch(error["input"])):
        cause = (
            f"{ends[0]} looks like a range, which is not written with a colon here. List the values, as in "
            f"[{ends[1]}, {ends[3]}], or write {{min: {ends[1]}, max: {ends[3]}}} to draw a setting "
            "at random."
        )
    elif error["type"] == "value_error":
        cause = error["msg"].removeprefix("Value error, ")
    else:
        cause = f"{error['msg'].removeprefix('Input ')}, but is {str(error['input'])[:60]!r}."
    key = (prefix + ".".join(str(part) for part in place)).rstrip(". :")
    raise InputError(f"{key}: {cause}" if key else cause)
