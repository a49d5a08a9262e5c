"""Imports point one way."""

import ast
from pathlib import Path

import spin2

PACKAGE = Path(spin2.__file__).parent
TIERS = [
    ["formula"],
    ["derive"],
    ["codegen"],
    ["evolve"],
    ["data"],
    ["waveforms"],
    ["io", "plots"],
    ["run"],
    ["paper", "verification"],
    ["commands"],
    ["cli"],
]
RANK = {name: rank for rank, names in enumerate(TIERS) for name in names}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_no_part_imports_one_above_or_beside_it():
    parts = {name: [*(PACKAGE / name).resolve().rglob("*.py")] for name in RANK}
    links = {
        (name, module.split(".")[1])
        for name, paths in parts.items()
        for path in paths
        for module in imported(path)
        if module.startswith("spin2.")
    }
    assert ("run", "evolve") in links
    assert {(a, b) for a, b in links if a != b and RANK.get(b, -1) >= RANK[a]} == set()


def test_the_mathematics_knows_no_arrays_files_or_compilers():
    modules = {
        module.split(".")[0]
        for path in (PACKAGE / "derive").resolve().rglob("*.py")
        for module in imported(path)
    }
    assert "sympy" in modules and not modules & {"numpy", "scipy", "h5py", "pathlib", "subprocess", "Cython"}
