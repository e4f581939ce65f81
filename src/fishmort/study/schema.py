"""The study file's JSON schema, for editors. `python -m fishmort.study.schema` writes it again."""

import json
from typing import Any

from pydantic import BaseModel

from fishmort.files import write_text
from fishmort.study import catalogue
from fishmort.study.bundled import SCHEMA
from fishmort.study.config import StudyFile

Schema = dict[str, Any]
OWN_CODE = {
    "type": "string",
    "pattern": ":",
    "description": "Your own, as package.module:function or file.R:function",
}
NUMERAL = r"^[-+]?(\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?$"  # YAML 1.1 reads 3e-4 as text


def _as_written(node: Any) -> Any:
    """Widen a schema, so that any key may be left to its default and a number may be text."""
    if isinstance(node, list):
        return [_as_written(each) for each in node]
    if not isinstance(node, dict):
        return node
    kept = {
        key: value if key == "default" else _as_written(value)
        for key, value in node.items()
        if key not in ("required", "title")
    }
    if node.get("type") in ("number", "integer"):
        return kept | {"type": [node["type"], "string"], "pattern": NUMERAL}
    return kept


def _one_or_a_list(item: Schema) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item, "minItems": 1}]}


def _block(properties: Schema) -> Schema:
    return {"type": ["object", "null"], "properties": properties, "additionalProperties": False}


def _entries(name: Schema) -> Schema:
    """The key `estimators`, each of whose entries is a `name`, or a block that uses one."""
    keys = {"use": name, "label": {"type": ["string", "number"]}, "with": {"type": ["object", "null"]}}
    return _one_or_a_list({"anyOf": [name, _block(keys) | {"type": "object", "required": ["use"]}]})


def _fields(model: type[BaseModel], definitions: Schema) -> Schema:
    schema = _as_written(model.model_json_schema())
    definitions |= schema.get("$defs", {})
    return dict(schema["properties"])


def _of_model(name: str, definitions: Schema) -> Schema:
    """The keys whose values depend on the operating model."""
    model = catalogue.operating_model(name)
    fields = _fields(model.settings, definitions)
    definitions[f"{name}_settings"] = _block(fields)
    each = {key: {"$ref": f"#/$defs/{name}_settings/properties/{key}"} for key in fields}
    definitions[f"{name}_axes"] = _block({key: _one_or_a_list(value) for key, value in each.items()})
    named = {"properties": {"model": {"const": name}}}
    properties = {
        "settings": {"$ref": f"#/$defs/{name}_settings"},
        "grid": {"$ref": f"#/$defs/{name}_axes"},
        "scenarios": {"additionalProperties": {"$ref": f"#/$defs/{name}_axes"}},
        "strategies": _one_or_a_list({"enum": list(model.strategies)}),
        "estimators": _entries({"anyOf": [{"enum": list(catalogue.ESTIMATORS[model.data]())}, OWN_CODE]}),
    }
    default = name == StudyFile().model
    return {"if": named if default else named | {"required": ["model"]}, "then": {"properties": properties}}


def schema() -> Schema:
    """The whole schema: Pydantic's own, widened to what the validators accept before it sees a value."""
    definitions: Schema = {}
    keys = _fields(StudyFile, definitions)
    by_model = [_of_model(name, definitions) for name in catalogue.MODELS]
    keys["model"] = {"anyOf": [{"enum": list(catalogue.MODELS)}, OWN_CODE], "default": StudyFile().model}
    keys |= {key: {"type": ["object", "null"]} for key in ("grid", "settings", "scenarios")}
    keys["environments"]["type"] = ["object", "null"]
    keys |= {"strategies": _one_or_a_list({"type": "string"}), "estimators": _entries({"type": "string"})}
    del definitions["Entry"], definitions["JsonValue"]
    for text in keys["outdir"], *definitions["Slurm"]["properties"].values():
        text["type"] = ["string", "number"]
    for block in "Figures", "Slurm":
        definitions[block]["type"] = ["object", "null"]
    definitions["Distribution"] |= {"type": ["number", "object", "string"], "pattern": NUMERAL, "minimum": 0}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A fishmort study",
        **_block(keys),
        "allOf": by_model,
        "$defs": definitions,
    }


if __name__ == "__main__":
    write_text(SCHEMA, json.dumps(schema(), indent=1) + "\n")
