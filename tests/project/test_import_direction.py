"""Imports run one way: cli, app, workflows, postprocess, solvers, models, cases."""

import ast
import pkgutil
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

from trigen._moved import MOVED

ROOT = Path(__file__).parents[2]
LAYERS = ["cases", "models", "solvers", "postprocess", "workflows", "app", "cli"]
KEEPS_RELEASED_NAMES = ROOT / "postprocess" / "_from_workflows.py"


def imports_of(file):
    """Dotted names under `trigen`, each ending in what is imported."""
    package = ".".join(("trigen", *file.relative_to(ROOT).parent.parts))
    names = []
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
    return {name.removeprefix("trigen.") for name in names if name.startswith("trigen.")}


def source_files(*folders):
    return [file for folder in folders for file in (ROOT / folder).rglob("*.py")]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_itself_and_those_below(layer):
    files = [file for file in source_files(layer) if file != KEEPS_RELEASED_NAMES]
    found = {name.split(".")[0] for file in files for name in imports_of(file)}
    assert "cases" in found
    assert found <= set(LAYERS[: LAYERS.index(layer) + 1])


def test_the_modules_of_solvers_and_workflows_form_no_circle():
    files = source_files("solvers", "postprocess", "workflows")
    graph = {
        ".".join(file.relative_to(ROOT).with_suffix("").parts): {
            module for name in imports_of(file) for module in (name, name.rpartition(".")[0])
        }
        for file in files
    }
    order = list(TopologicalSorter(graph).static_order())
    assert order.index("solvers.processes.cluster") < order.index("solvers.processes.pool")


def test_the_project_itself_uses_no_old_path():
    files = source_files(*LAYERS, "papers", "benchmarks", "tools", "tests")
    modules = {name.rpartition(".")[0] for file in files for name in imports_of(file)}
    assert "cases" in modules
    assert not modules & MOVED.keys()


def test_what_the_scripts_import_exists():
    names = {
        name for file in source_files("papers", "benchmarks", "tools") for name in imports_of(file)
    }
    assert "run_case" in names
    for name in names:
        pkgutil.resolve_name(f"trigen.{name}")


def test_no_folder_becomes_a_heap():
    """cli/ is exempt, as it is one file for each command."""
    sizes = Counter(file.parent for file in source_files(*LAYERS[:-1]) if file.stem != "__init__")
    assert 0 < max(sizes.values()) <= 14, sizes.most_common(1)
