"""Imports run downward only, and the examples in docstrings hold."""

import ast
import doctest
import importlib
import importlib.util

import networkx as nx
import pytest

from support import ROOT

FILES = sorted((ROOT / "engine").rglob("*.py"))
# A part may import only those on earlier lines.
LAYERS = (
    "arrays units language",
    "errors reader_units",
    "limits power progress tree enclosures values drafts",
    "geometry",
    "catalog terrain",
    "network sample",
    "hydraulics",
    "application",
    "assessment layout sizing",
    "supply",
    "formats report",
    "workflow",
    "arguments",
)
RANK = {part: rank for rank, line in enumerate(LAYERS) for part in line.split()}


def module_of(file):
    parts = file.relative_to(ROOT).with_suffix("").parts
    return ".".join(("irrigation_designer", *parts)).removesuffix(".__init__")


def imports_of(file):
    package = ".".join(("irrigation_designer", *file.relative_to(ROOT).parts[:-1]))
    modules = {module_of(each) for each in FILES}
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names = (f"{base}.{alias.name}" for alias in node.names)
            yield from (name if name in modules else base for name in names)


def test_imports_run_downward_without_circles_and_without_qgis():
    graph = nx.DiGraph([(module_of(file), name) for file in FILES for name in imports_of(file)])
    assert nx.is_directed_acyclic_graph(graph), nx.find_cycle(graph)
    for importer, imported in graph.edges:
        ours, theirs = importer.split("."), imported.split(".")
        assert theirs[0] not in ("qgis", "osgeo", "PyQt5", "PyQt6", "processing"), importer
        assert imported != "matplotlib.pyplot", importer
        if theirs[0] == "irrigation_designer" and len(ours) > 2:
            assert ours[2] == theirs[2] or RANK[ours[2]] > RANK[theirs[2]], (importer, imported)


@pytest.mark.parametrize("name", [module_of(f) for f in FILES if ">>>" in f.read_text("utf-8")])
def test_docstring_examples(name):
    assert doctest.testmod(importlib.import_module(name)).failed == 0
