"""What the released manual shows, and no more. A program that follows it must keep working.

The examples' results were recorded from version 0.1.0. Never record them again.
"""

import inspect
import json
import re
import tomllib
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

import numpy as np
import pytest

import spin2
from spin2.cli import main
from spin2.field import field_of

HERE = Path(__file__).parent
SURFACE = tomllib.loads((HERE / "surface.toml").read_text())
EXAMPLES = json.loads((HERE / "examples.json").read_text())
RECORDED = dict(np.load(HERE / "examples.npz"))
EVOLVED = [name for name in EXAMPLES if f"{name}/future" in RECORDED]


@pytest.mark.parametrize("name", SURFACE["calls"])
def test_a_call_keeps_its_arguments(name):
    current = dict(inspect.signature(getattr(spin2, name)).parameters)
    shown = dict(re.findall(r"(\w+|\*)(?:=([^,]+))?", " ".join(SURFACE["calls"][name].split())))
    positional = list(takewhile(lambda key: key != "*", shown))
    assert list(current)[: len(positional)] == positional
    assert all(current[key].kind.name == "POSITIONAL_OR_KEYWORD" for key in positional)
    for key in shown.keys() - {"*"}:
        assert shown[key] in ("", repr(current.pop(key).default)), key
    needed = [key for key, new in current.items() if new.default is new.empty and new.kind != new.VAR_KEYWORD]
    assert needed == []


@pytest.mark.parametrize("name", SURFACE["members"])
def test_a_class_keeps_its_members(name):
    now, of_field = getattr(spin2, name), field_of().quantities * (name == "Waveform")
    members = {*dir(now), *getattr(now, "__dataclass_fields__", ()), *of_field}
    assert set(SURFACE["members"][name].split()) <= members


def test_the_errors_keep_their_bases():
    assert all(
        issubclass(kind, spin2.Spin2Error) for kind in (spin2.InputError, spin2.BuildError, spin2.RunError)
    )
    assert issubclass(spin2.InputError, ValueError)


@pytest.mark.parametrize("command", SURFACE["flags"])
def test_a_command_keeps_its_flags(command, capsys):
    with suppress(SystemExit):
        main([command, "--help"])
    assert set(SURFACE["flags"][command].split()) <= set(re.findall(r"-[-\w]+", capsys.readouterr().out))


def test_run_files_keep_their_keys():
    run = EXAMPLES["exact-solution"]
    with pytest.raises(spin2.InputError, match="Known: ") as of_run:
        spin2.read_run(run | {"nonsense": 1})
    with pytest.raises(spin2.InputError, match="Known: ") as of_mode:
        spin2.data_sets({"nonsense": 1})
    for error, keys in ((of_run, "run_keys"), (of_mode, "mode_keys")):
        assert set(SURFACE[keys].split()) <= set(str(error.value).split("Known: ")[1].rstrip(".").split(", "))


def every_twentieth(scri):
    return scri.psi[..., :: (len(scri.r) - 1) // 20]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_keeps_its_data(name):
    result, recorded = spin2.run_data(EXAMPLES[name]), RECORDED[f"{name}/past"]
    np.testing.assert_array_equal(result.modes, RECORDED[f"{name}/modes"])
    atol = 1e-12 * np.nanmax(np.abs(recorded))
    np.testing.assert_allclose(every_twentieth(result.scri_minus), recorded, rtol=0, atol=atol)


@pytest.mark.parametrize("name", EVOLVED)
def test_an_example_keeps_its_result_within_the_error_that_was_estimated_for_it(name):
    result = spin2.run_evolution(EXAMPLES[name] | {"slices": 1})
    difference = np.abs(every_twentieth(result.scri_plus) - RECORDED[f"{name}/future"])
    if name == "full-trigonometric":
        # The recorded estimate leaves out r <= 0.05, where the recorded fields are wrong: at i^+ they vanish.
        assert (
            np.abs(result.scri_plus.psi[..., 0]).max()
            < 1e-9
            < np.abs(RECORDED[f"{name}/future"][..., 0]).min()
        )
        difference = difference[..., 2:]
    assert (difference.max(axis=2) <= RECORDED[f"{name}/error"].max(axis=1, keepdims=True)).all()


def test_a_result_keeps_its_parts():
    result = spin2.run_evolution(EXAMPLES["whole-spacetime"] | {"slices": 3})
    parts = {
        "scri_minus": "r t f time to_physical psi",
        "scri_plus": "r t f time to_physical psi constraints",
        "cylinder": "t f psi",
        "slices": "t f r psi constraints",
    }
    for part, names in parts.items():
        assert all(isinstance(getattr(getattr(result, part), name), np.ndarray) for name in names.split())
    assert set(result.expansions) == {2}
    assert {"settings", "parameters", "versions", "run_file", "fingerprint"} <= result.attributes.keys()
