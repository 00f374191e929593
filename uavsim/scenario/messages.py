"""Turn pydantic's findings into one message that names the key."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError

from uavsim.errors import suggestion

_Location = tuple[str | int, ...]
_LISTS_OF_KINDS = ("crowds", "events")  # in which each kind has a class of its own


def all_keys(model: type[BaseModel], prefix: _Location = ()) -> Iterator[_Location]:
    """Every key as pydantic locates it, with 0 for any list item and then its kind."""
    for name, field in model.model_fields.items():
        yield (*prefix, name)
        for steps, inner in _models_in(field.annotation):
            kind = (inner.model_fields["kind"].default,) if name in _LISTS_OF_KINDS else ()
            yield from all_keys(inner, (*prefix, name, *steps, *kind))


def _models_in(annotation: Any, steps: _Location = ()) -> Iterator[tuple[_Location, Any]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield steps, annotation
    for argument in get_args(annotation):
        yield from _models_in(argument, (*steps, 0) if get_origin(annotation) is tuple else steps)


def explain(error: ValidationError, model: type[BaseModel]) -> str:
    # A misspelt key also makes the right one missing, and the spelling is the cause.
    found = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    location = tuple(step for step in found["loc"] if not str(step).startswith("("))
    key = _dotted(location)
    if found["type"] == "extra_forbidden":
        return _unknown_key(location, found["input"], model)
    cause = _cause(found)
    return cause if not key or cause.startswith(f"{key}.") else f"{key}: {cause}"


def _dotted(location: _Location) -> str:
    if location and location[0] in _LISTS_OF_KINDS:
        location = location[:2] + location[3:]  # without the kind
    return ".".join(map(str, location))


def _unknown_key(location: _Location, value: Any, model: type[BaseModel]) -> str:
    parent, name = location[:-1], str(location[-1])
    pattern = tuple(0 if isinstance(step, int) else step for step in parent)
    keys = list(all_keys(model))
    siblings = [str(key[-1]) for key in keys if key[:-1] == pattern]
    # First the same word with its unit, then the same word in another table, then a near one.
    near = [(*parent, other) for other in siblings if other.startswith(f"{name}_")]
    if not parent:  # a reader asks for `unit` or `columns`, which in a run belong to the crowd
        near += [key for key in keys if key[:2] == ("crowds", 0) and key[3:] == (name,)]
    near += [key for key in keys if key[-1] == name and 0 not in key]
    hint = f"; did you mean {_dotted(near[0])}?" if near else suggestion(name, siblings)
    if not near and parent:
        hint = hint.replace("mean ", f"mean {_dotted(parent)}.")
    key = _dotted(location)
    while isinstance(value, dict) and len(value) == 1:  # show the key as far as it was typed
        ((inner, value),) = value.items()
        key += f".{inner}"
    return f"unknown key {key}{hint or '; the keys there are ' + ', '.join(siblings)}"


def _cause(found: Mapping[str, Any]) -> str:
    context = found.get("ctx", {})
    match found["type"]:
        case "value_error":
            return str(context["error"])
        case "missing":
            return "is required"
        case "union_tag_not_found":
            return "needs the key kind"
        case "union_tag_invalid":
            return f"kind should be one of {context['expected_tags']}, not {context['tag']!r}"
        case "tuple_type":
            wanted = "should be a list"
        case "model_type" | "dict_type" | "model_attributes_type":
            wanted = "should be a table of keys"
        case "path_type":
            wanted = "should be a file's path"
        case "too_short":
            wanted = f"should have at least {context['min_length']} in its list"
        case _:
            wanted = found["msg"].removeprefix("Input ").split(", unable to")[0]
    return f"{wanted}, not {found['input']!r:.80}"
