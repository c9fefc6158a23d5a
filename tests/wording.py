"""Every English template that the source can show in another language."""

import ast
import re
from pathlib import Path

from jinja2 import Environment, nodes

import studies
from costdata.cost_terms import COST_TERMS

ROOT = Path(studies.__file__).parent.parent


def _texts(node):
    """The strings that an expression may come to; None for one that only running it would tell."""
    if isinstance(node, ast.IfExp):
        return [*_texts(node.body), *_texts(node.orelse)]
    return [node.value if isinstance(node, ast.Constant) else None]


def templates():
    """Each template, with the first file that uses it."""
    found = {term.label: ROOT / "costdata/cost_terms.py" for term in COST_TERMS}
    for path in sorted([*(ROOT / "studies").rglob("*.py"), *(ROOT / "pipeworth").rglob("*.py")]):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and re.fullmatch(r"say|.*reader\.(warn|note)", ast.unparse(node.func)):
                for text in _texts(node.args[0]):
                    assert text is not None, f"{path}:{node.lineno}: say() needs a literal template"
                    found.setdefault(text, path)
    for path in sorted((ROOT / "studies").rglob("templates/*.html")):
        for call in Environment().parse(path.read_text(encoding="utf-8")).find_all(nodes.Call):
            if getattr(call.node, "name", "") in ("_", "th", "tw"):
                assert isinstance(call.args[0], nodes.Const), f"{path}:{call.lineno}: needs a literal template"
                found.setdefault(call.args[0].value, path)
    return found
