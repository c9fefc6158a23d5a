"""Generate the key reference, docs/keys.md. `make docs` runs this module."""

from collections.abc import Iterator
from itertools import groupby

from studies.schema.fields import Block
from studies.schema.file_schema import BLOCKS, AnyStudy, LineFile, ProjectFile, TreeFile
from studies.schema.outline import ByName, Forms, KeyOutline, Listing, Value, keys_of

_OPENING = """# Every key

<!-- `make docs` writes this page from studies/schema/. Change it there. -->

[The study file](study-file.md#quantities) says how to write a quantity. Defaults in **bold** are placeholders for your
own values: every output warns when they are used, and those that are prices exist only in USD."""
_TREES = "# Trees\n\nA tree has `network` in place of `route`. These blocks are for trees only, or differ in a tree."
_HEADER = "| Key | Meaning | Takes | Default |\n|---|---|---|---|"

_Places = dict[tuple[type[Block], str], tuple[str, type[Block]]]  # the path and block where each key is first listed
_FEW = 3  # up to this many repeated keys are described again, and not cross-referenced


def key_reference() -> str:
    """Return the key reference as Markdown."""
    line, places = {key.name: key for key in keys_of(LineFile)}, _Places()
    blocks = [name for name in BLOCKS if name in line and name != "basis"]  # that is one value
    parts = [_OPENING, "## The heading", _table([key for key in line.values() if key.name not in blocks], places)]
    for name in blocks:
        parts += _section(name, line[name], places)
    parts.append(_TREES)
    for key in (key for key in keys_of(TreeFile) if key.name not in AnyStudy.model_fields):
        parts += _section(f"{key.name}, in a tree" if key.name in line else key.name, key, places)
    parts += ["# Projects", _table([key for key in keys_of(ProjectFile) if key.name == "studies"], places)]
    parts.append("A project may also hold the heading, `sensitivity`, `prices`, `budget` and `report`.")
    return "\n\n".join(parts) + "\n"


def _section(title: str, key: KeyOutline, places: _Places) -> list[str]:
    """Return the heading and the table of one top-level block."""
    return [f"## {title}", "\n".join([f"{key.meaning}.\n", _HEADER, *_inside(key.forms, key.name, places)])]


def _table(keys: list[KeyOutline], places: _Places) -> str:
    """Return a Markdown table of these keys and the keys inside them."""
    return "\n".join([_HEADER, *(row for key in keys for row in _rows(key, key.name, places))])


def _rows(key: KeyOutline, path: str, places: _Places) -> Iterator[str]:
    """Yield the table row of a key, and then the rows of the keys inside it."""
    default = "required" if key.required else key.default
    yield f"| `{path}` | {key.meaning} | {_takes(key.forms)} | {default} |"
    yield from _inside(key.forms, path, places)


def _inside(forms: Forms, path: str, places: _Places) -> Iterator[str]:
    """Yield the rows of the keys inside a value. A run of keys that was listed earlier gets one cross-reference."""
    for form in forms:
        if isinstance(form, Listing | ByName):
            yield from _inside(form.items, path + ("[]" if isinstance(form, Listing) else ".NAME"), places)
        elif not isinstance(form, Value):
            keys = keys_of(form)
            firsts = [places.setdefault((key.owner, key.name), (path, form)) for key in keys]
            for first, own in groupby(zip(firsts, keys, strict=True), key=lambda pair: pair[0]):
                run = [key for _, key in own]
                if first != (path, form) and (len(run) > _FEW or first[0] == path):
                    names = ", ".join(f"`{key.name}`" for key in run)
                    where = "in a line" if first[0] == path else f"under `{first[0]}`"
                    yield f"| `{path}.…` | {names}: as {where} | | |"
                else:
                    yield from (row for key in run for row in _rows(key, f"{path}.{key.name}", places))


def _takes(forms: Forms) -> str:
    """Describe in words all the forms that a key accepts."""
    return "; or ".join(dict.fromkeys(map(_form_in_words, forms))).replace("a list: the keys", "a list, with the keys")


def _form_in_words(form: Value | Listing | ByName | type[Block]) -> str:
    """Describe in words one form that a key accepts."""
    if isinstance(form, Value):
        return form.takes
    if isinstance(form, ByName):
        return f"by name: {_takes(form.items)}"
    if not isinstance(form, Listing):
        return "the keys below"
    if form.length:
        return "pairs"
    return f"{'one or a list' if form.or_one else 'a list'}: {_takes(form.items)}"


if __name__ == "__main__":
    print(key_reference(), end="")
