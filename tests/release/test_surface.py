"""What version 0.1.0 offered. A program that was written against it must keep working.

The files beside this one were recorded from commit caaa32f. Never record them again.
"""

import inspect
import json
from pathlib import Path

import numpy as np
import pytest

import spin2
from spin2.cli import make_parser

HERE = Path(__file__).parent
SURFACE = json.loads((HERE / "surface.json").read_text())
EXAMPLES = json.loads((HERE / "examples.json").read_text())
RECORDED = dict(np.load(HERE / "examples.npz"))
EVOLVED = [name for name in EXAMPLES if f"{name}/future" in RECORDED]


@pytest.mark.parametrize("name", SURFACE["names"])
def test_a_name_keeps_its_members_and_arguments(name):
    released, now = SURFACE["names"][name], getattr(spin2, name)
    assert set(released.get("members", ())) <= {*dir(now), *getattr(now, "__dataclass_fields__", ())}
    assert set(released.get("bases", ())) <= {base.__name__ for base in getattr(now, "__mro__", ())}
    if "parameters" not in released:
        return
    current = dict(inspect.signature(now).parameters)
    positional = [key for key, kind, _ in released["parameters"] if kind == "POSITIONAL_OR_KEYWORD"]
    assert list(current)[: len(positional)] == positional
    for key, kind, default in released["parameters"]:
        parameter = current.pop(key)
        assert parameter.kind.name in (kind, "POSITIONAL_OR_KEYWORD")
        assert default in (None, repr(parameter.default))
    assert [key for key, parameter in current.items() if parameter.default is parameter.empty] == []


@pytest.mark.parametrize("command", SURFACE["flags"])
def test_a_command_keeps_its_flags_and_their_choices(command):
    actions = make_parser(command)._subparsers._group_actions[0].choices[command]._option_string_actions
    for flag, choices in SURFACE["flags"][command].items():
        assert actions[flag].choices is None or set(choices) <= set(actions[flag].choices)


def test_run_files_keep_their_keys():
    run = EXAMPLES["exact-solution"]
    with pytest.raises(spin2.InputError, match="Known: ") as of_run:
        spin2.read_run(run | {"nonsense": 1})
    with pytest.raises(spin2.InputError, match="Known: ") as of_mode:
        spin2.data_sets({"nonsense": 1})
    for error, keys in ((of_run, "run_keys"), (of_mode, "mode_keys")):
        assert set(SURFACE[keys]) <= set(str(error.value).split("Known: ")[1].rstrip(".").split(", "))


def every_twentieth(scri):
    return scri.psi[..., :: (len(scri.r) - 1) // 20]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_keeps_its_data(name):
    if name == "on-the-sphere":
        pytest.importorskip("ducc0")
    result, recorded = spin2.run_data(EXAMPLES[name]), RECORDED[f"{name}/past"]
    np.testing.assert_array_equal(result.modes, RECORDED[f"{name}/modes"])
    atol = 1e-12 * np.nanmax(np.abs(recorded))
    np.testing.assert_allclose(every_twentieth(result.scri_minus), recorded, rtol=0, atol=atol)


@pytest.mark.parametrize("name", EVOLVED)
def test_an_example_keeps_its_result_within_the_error_that_was_estimated_for_it(name):
    if name == "on-the-sphere":
        pytest.importorskip("ducc0")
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
    expansion = result.expansions[2]
    slabs, modes, _, components, elements, _ = expansion.values.shape
    assert (slabs + 1, modes, components, elements + 1) == (
        len(expansion.t_edges),
        1,
        5,
        len(expansion.r_edges),
    )
    assert {"settings", "parameters", "versions", "run_file", "fingerprint"} <= result.attributes.keys()
