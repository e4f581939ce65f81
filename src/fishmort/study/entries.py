"""One entry of a study's `estimators`: what to call, what to name it, and what to give it."""

import json
import math
from typing import Any, Self

from pydantic import Field, JsonValue, ValidationInfo, field_validator, model_serializer, model_validator

from fishmort.study.contract import Settings


def _open_ended(ends: Any) -> Any:
    if not (isinstance(ends, list | tuple) and len(ends) == 2):
        return ends
    low, high = ends
    return [None if low == -math.inf else low, None if high == math.inf else high]


class Entry(Settings):
    """An estimator as a study lists it. A name alone stands for an entry that has only `use`."""

    use: str
    label: str = Field("", max_length=60)
    arguments: dict[str, JsonValue] = Field(default_factory=dict, alias="with")

    @property
    def name(self) -> str:
        """What rows and figures call the estimator."""
        return self.label or self.use

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        if isinstance(value, str):
            return {"use": value}
        if not isinstance(value, dict | cls):
            raise ValueError(
                "must be a name, or a block such as {use: mine.R:fit, label: Mine, with: {k: 2}}."
            )
        return value

    @field_validator("label", mode="before")
    @classmethod
    def _as_text(cls, label: Any) -> Any:
        return "" if label is None else str(label) if type(label) in (int, float) else label

    @field_validator("arguments", mode="before")
    @classmethod
    def _as_json_holds_them(cls, arguments: Any, info: ValidationInfo) -> Any:
        """JSON has no infinity, so the open end of a built-in method's bound becomes None."""
        if not isinstance(arguments, dict):
            return {} if arguments is None else arguments
        is_built_in = info.data.get("use", "").isidentifier()
        if is_built_in and isinstance(bounds := arguments.get("bound"), dict):
            arguments = arguments | {"bound": {name: _open_ended(ends) for name, ends in bounds.items()}}
        try:
            json.dumps(arguments, allow_nan=False)
        except (TypeError, ValueError):
            raise ValueError(
                "may hold only finite numbers, text, true, false and null, and lists or blocks of those. "
                "Put a date in quotes."
            ) from None
        return arguments

    @model_validator(mode="after")
    def _label_can_be_shown(self) -> Self:
        # Matplotlib leaves a label that starts with an underscore out of a legend.
        if not self.label.isprintable() or self.label.startswith(("_", " ")):
            raise ValueError("a label must be one line of text that starts with neither a space nor _.")
        return self

    @model_serializer
    def _as_written(self) -> Any:
        given = {key: value for key, value in (("label", self.label), ("with", self.arguments)) if value}
        return {"use": self.use, **given} if given else self.use
