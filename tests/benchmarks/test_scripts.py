"""The scripts in bench/ take too long to run here, but a renaming must not strand them."""

import ast
from importlib import import_module
from pathlib import Path

import pytest

BENCH = Path(__file__).parents[2] / "bench"


def test_the_private_names_that_the_scripts_import_exist():
    pytest.importorskip("ortools")  # some of the names are in the CP-SAT model
    imports = [
        (script.name, node.module, alias.name)
        for script in BENCH.glob("*.py")
        for node in ast.walk(ast.parse(script.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("fjspf._")
        for alias in node.names
    ]
    assert imports
    assert [row for row in imports if not hasattr(import_module(row[1]), row[2])] == []
