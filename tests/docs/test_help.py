"""`help()` describes all of the public interface, in the form that the manual's reference is built from."""

import dataclasses
import inspect
import re
from functools import cached_property

import pytest

import spin2

PUBLIC = {name: getattr(spin2, name) for name in spin2.__all__}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}
MEMBERS = {
    f"{name}.{key}": getattr(value, key)
    for name, value in CLASSES.items()
    for key, member in vars(value).items()
    if (key == "__call__" or not key.startswith("_"))
    and (inspect.isroutine(member) or isinstance(member, property | cached_property))
}
FUNCTIONS = {name: value for name, value in (PUBLIC | MEMBERS).items() if name not in CLASSES}


def described(value, section):
    """The names that have a description under a heading of the docstring. "a, b: text" describes two."""
    body = re.search(rf"^{section}:\n((?: {{4}}.*\n?)+)", inspect.getdoc(value) or "", re.MULTILINE)
    entries = re.findall(r"^ {4}([\w*][\w*, ]*):\s+\S", body[1] if body else "", re.MULTILINE)
    return {name.strip("* ") for entry in entries for name in entry.split(",")}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_its_arguments_and_no_others(name):
    function = FUNCTIONS[name]
    assert inspect.getdoc(function)
    arguments = set(inspect.signature(function).parameters) if callable(function) else set()
    assert described(function, "Args") == arguments - {"self"}


@pytest.mark.parametrize("name", [name for name, value in CLASSES.items() if dataclasses.is_dataclass(value)])
def test_a_class_describes_its_fields_and_prints_in_a_way_of_its_own(name):
    value = CLASSES[name]
    fields = {field.name for field in dataclasses.fields(value) if not field.name.startswith("_")}
    inherited = {key for base in value.__mro__ for key in described(base, "Attributes")}
    assert fields <= inherited <= {*fields, *dir(value)}
    assert not hasattr(value.__repr__, "__wrapped__"), "a dataclass's own repr prints every array"


def test_no_docstring_holds_what_sphinx_takes_for_a_substitution():
    texts = {name: inspect.getdoc(value) or "" for name, value in (PUBLIC | MEMBERS).items()}
    assert [name for name, text in texts.items() if re.search(r"(^|\s)\|\w", text)] == []
