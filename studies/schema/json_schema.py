"""The JSON Schema of a study or project file, for editors. It does not check units or ranges."""

from typing import Any

from studies.schema.fields import Block
from studies.schema.file_schema import LineFile, ProjectFile, TreeFile
from studies.schema.outline import ByName, Forms, KeyOutline, Listing, Value, block_name, keys_of

Schema = dict[str, Any]


def json_schema() -> Schema:
    """Return the JSON Schema, in draft 7, which editors support best."""
    definitions: dict[str, Schema] = {}

    def of_block(block: type[Block]) -> Schema:
        """Add a block to the definitions, once, and return a reference to it."""
        name, keys = block_name(block), keys_of(block)
        if name not in definitions:
            definitions[name] = {
                "type": "object",
                "properties": {key.name: of_key(key) for key in keys},
                "required": [key.name for key in keys if key.required],
                "additionalProperties": False,
            }
        return {"$ref": f"#/definitions/{name}"}

    def of_key(key: KeyOutline) -> Schema:
        """Return the schema of one key, with its description."""
        takes = "; or ".join(form.takes for form in key.forms if isinstance(form, Value))
        notes = [f"{label}: {text}." for label, text in (("Takes", takes), ("Default", key.default)) if text]
        ways = [*ways_of(key.forms), *([] if key.required else [{"type": "null"}])]
        return {"description": " ".join([f"{key.meaning}.", *notes]).replace("**", ""), "anyOf": ways}

    def ways_of(forms: Forms) -> list[Schema]:
        """Return a schema for each form in which a value may be written."""
        ways: list[Schema] = []
        for form in forms:
            if isinstance(form, Value):
                by_type = {"type": list(form.types)} if form.types else {}
                ways.append({"enum": list(form.choices)} if form.choices else by_type)
            elif isinstance(form, Listing):
                length = {"minItems": form.length, "maxItems": form.length} if form.length else {}
                ways.append({"type": "array", "items": {"anyOf": ways_of(form.items)}, **length})
                ways += ways_of(form.items) if form.or_one else []
            elif isinstance(form, ByName):
                values = {"anyOf": [*ways_of(form.items), {"type": "null"}]}
                ways.append({"type": "object", "additionalProperties": values})
            else:
                ways.append(of_block(form))
        return ways

    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A pipeworth study or project",
        "if": {"required": ["studies"]},
        "then": of_block(ProjectFile),
        "else": {"if": {"required": ["network"]}, "then": of_block(TreeFile), "else": of_block(LineFile)},
        "definitions": definitions,
    }
