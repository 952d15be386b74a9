"""Imports run one way: cli, postprocess, solvers, models, cases."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LAYERS = ["cases", "models", "solvers", "postprocess", "cli"]


def imported_layers(file: Path) -> set[str]:
    package = ".".join(("trigen", *file.relative_to(ROOT).parent.parts))
    names = []
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
    return {name.split(".")[1] for name in names if name.startswith("trigen.")}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_itself_and_those_below(layer):
    found = set().union(*map(imported_layers, (ROOT / layer).rglob("*.py")))
    assert "cases" in found
    assert found <= set(LAYERS[: LAYERS.index(layer) + 1])
