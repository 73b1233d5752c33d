"""The installed JSON schema, made strict."""
import importlib
import json
from typing import Any

from support.program import ROOT

jsonschema: Any = importlib.import_module("jsonschema")  # It has no annotations.
SCHEMA = json.loads((ROOT / "formats/json/rdbkit.schema.json").read_text())


def closed(node: Any) -> Any:
    """With no member allowed that the schema does not name."""
    if isinstance(node, dict):
        shut = {"additionalProperties": False} if node.get("type") == "object" and "properties" in node else {}
        return {name: closed(value) for name, value in node.items()} | shut
    return [closed(item) for item in node] if isinstance(node, list) else node


def validator_of(definition: str | None = None) -> Any:
    """For one of its $defs, or else for the whole."""
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    schema = {"$defs": SCHEMA["$defs"], "$ref": f"#/$defs/{definition}"} if definition else SCHEMA
    return jsonschema.Draft202012Validator(closed(schema))
