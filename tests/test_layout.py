"""Imports point one way."""

import ast
from pathlib import Path

import spin2
import spin2.derive

PACKAGE = Path(spin2.__file__).parent
TIERS = [
    ["formula", "numerics"],
    ["derive"],
    ["field"],
    ["domain"],
    ["io.text", "io.runfile_spelling"],
    ["io.runfile"],
    ["gauge_files"],
    ["codegen"],
    ["evolve"],
    ["io"],
    ["data"],
    ["waveforms"],
    ["peeling"],
    ["io.exports", "plots"],
    ["run"],
    ["paper", "verification"],
    ["commands"],
    ["cli"],
]
RANK = {name: rank for rank, names in enumerate(TIERS) for name in names}
SOURCES = {
    ".".join([top, *path.relative_to(folder).with_suffix("").parts]): path
    for top, folder in {"spin2": PACKAGE, "spin2.derive": Path(spin2.derive.__file__).parent}.items()
    for path in folder.rglob("*.py")
}


def part_of(module):
    return max((name for name in RANK if f"{module}.".startswith(f"spin2.{name}.")), key=len, default=None)


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_no_part_imports_one_above_or_beside_it():
    links = {(part_of(name), part_of(module)) for name, path in SOURCES.items() for module in imported(path)}
    links = {link for link in links if all(link)}
    assert ("run", "evolve") in links
    assert {(a, b) for a, b in links if a != b and RANK.get(b, -1) >= RANK[a]} == set()


def test_the_mathematics_knows_no_arrays_files_or_compilers():
    modules = {
        module.split(".")[0]
        for name, path in SOURCES.items()
        if part_of(name) == "derive"
        for module in imported(path)
    }
    assert "sympy" in modules and not modules & {"numpy", "scipy", "h5py", "pathlib", "subprocess", "Cython"}
