"""What `spin2 evolve` prints: the physics first, and the numerics on request."""

import re
from dataclasses import replace
from math import pi, sqrt

import pytest
from waveforms.real_runs import off_the_wall, through_the_origin

import spin2
from spin2.cache import STAGES
from spin2.run.execution.progress import stages_shown
from spin2.run.summary import describe_evolution


def number(text, name):
    return float(re.search(rf"^ *{name} +(?:peaks at )?(\S+)", text, re.MULTILINE)[1])


@pytest.mark.parametrize(
    ("field", "key", "flux"), [("gravitational", "strain", 1 / (16 * pi)), ("scalar", "potential", 1)]
)
@pytest.mark.parametrize("place", [{"gauge": "full-diagonal"}, {"background": "schwarzschild", "mass": 0.25}])
def test_the_summary_gives_the_energy_and_the_peak_of_a_packet(field, key, flux, place):
    mode = {"l": 2, "m": 1, key: "3*exp(-(v - 40)^2 - 2*I*v)"}
    text = describe_evolution(spin2.run_evolution({"field": field, "tolerance": 1e-6, "mode": mode, **place}))
    energy = flux * 9 * sqrt(pi / 2) * (1 + 2**2)
    assert text.startswith(f"{field} field on ") and "(l, m) = (2, 1)" in text and "(2, -1)," not in text
    assert number(text, "energy in") == pytest.approx(energy, rel=1e-6)
    left = number(text, "out") + (number(text, "absorbed") if "mass" in place else 0)
    assert left == pytest.approx(energy, rel=1e-5)
    assert number(text, f"{key} in") == 3
    assert text.splitlines()[-1].startswith("converged") and not re.search("cells|origin|gained|note", text)


def test_a_run_that_ends_early_says_where_the_energy_is():
    mode = {"l": 2, "strain": "exp(-v^2/18)"}
    run = {"background": "schwarzschild", "until": 3, "tolerance": 1e-5, "mode": mode}
    assert "raise `until`" in describe_evolution(spin2.run_evolution(run))


def test_meshes_and_each_components_error_come_on_request():
    result = through_the_origin()
    text = describe_evolution(result, verbose=True)
    assert all(note in text for note in result.notes) and "cells" in text
    assert f"l = 3, m = 0: error psi_0 {result.error[1, 0]:.1e}, psi_1" in text
    assert "l = 2, m = 2: constraint Q_1" in text


def test_doubts_and_a_walls_work_are_never_hidden():
    assert "does not conserve the energy" in describe_evolution(off_the_wall())
    assert "\nNOT CONVERGED" in describe_evolution(replace(through_the_origin(), converged=False))


def test_a_log_names_each_stage_once(capsys):
    with stages_shown():
        STAGES.info("deriving")
        with stages_shown():
            for stage in "compiling", "deriving", "compiling":
                STAGES.info(stage)
    STAGES.info("deriving")
    assert re.findall(r"\w+ing", capsys.readouterr().err) == ["deriving", "compiling"]


def test_a_spinning_hole_gives_energy_and_angular_momentum_to_a_slow_wave():
    """Each quantum of a narrow packet carries m / omega of angular momentum for its energy."""
    mode = {"l": 2, "m": 2, "strain": "exp(-v^2/400 - 0.5*I*v)"}
    run = {"background": "kerr", "spin": 0.9, "tolerance": 1e-4, "until": 150, "mode": mode}
    energy, spin = describe_evolution(result := spin2.run_evolution(run)).split("angular momentum")
    gain = number(energy, "out") / number(energy, "energy in") - 1
    assert gain > 0.01 and float(re.search(r"gained (\S+)%", energy)[1]) == pytest.approx(
        100 * gain, abs=0.02
    )
    assert number(spin, "in") / number(energy, "energy in") == pytest.approx(2 / 0.5, rel=0.02)
    assert number(spin, "out") + number(spin, "absorbed") == pytest.approx(number(spin, "in"), rel=1e-3)
    assert "(l, m) = (2, 2); the result holds" in energy and "gained" not in spin

    modes, ringdown, *_ = (part.axes[0] for part in spin2.plot(result).subfigs)
    assert "given up" in modes.get_legend_handles_labels()[1]
    assert {"(2, −2)", "(3, 2)"} < {*ringdown.get_legend_handles_labels()[1]}
    with pytest.raises(spin2.InputError, match="outside a static hole"):
        spin2.plot(result, kind="spacetime")
