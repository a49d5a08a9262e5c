"""Results of the other fields, and of a hole of one's own, are stored, repeated and exported like any."""

import numpy as np
import pytest

import spin2

PLACES = {"flat": {"gauge": "full-diagonal"}, "hole": {"background": "mine", "until": 200}}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(("field", "l", "flux"), [("scalar", 0, 1), ("maxwell", 1, 1 / (4 * np.pi))])
def test_a_result_outlives_its_files_and_its_export_goes_in_again(
    field, l, flux, place, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (own := tmp_path / "backgrounds" / "mine.toml").parent.mkdir()
    own.write_text('F = "1 - 2*M/r + Q^2/r^2"\n[parameters]\nM = 1\nQ = 0.6\n')
    modes = [{"l": l + 1, "m": 1, "potential": "I*exp(-v^2/18)"}, {"l": l, "potential": "2*exp(-v^2/18)"}]
    spin2.run_evolution(
        PLACES[place] | {"field": field, "tolerance": 1e-6, "slices": 5, "mode": modes}, "a.h5"
    )
    own.write_text('F = "1 - 7/r"\n') if l else own.unlink()

    stored, again = spin2.load("a.h5"), spin2.run_evolution("a.h5")
    assert stored.field.name == field and stored.attributes["fingerprint"] == again.attributes["fingerprint"]
    np.testing.assert_array_equal(spin2.waveform(stored).potential, spin2.waveform(again).potential)
    energies = {way: spin2.waveform(stored, way).energy for way in stored.radiation}
    expected = flux * np.sqrt(np.pi) / 6 * np.array([1, 4])
    np.testing.assert_allclose([energies.pop("ingoing"), sum(energies.values())], [expected] * 2, 1e-6)

    spin2.export(given := spin2.waveform(stored, "ingoing"), "in.csv", "csv")
    for quantity in stored.field.quantities:
        data = spin2.run_data({"gauge": "full-diagonal", "field": field, "mode": {quantity: "in.csv"}})
        back = spin2.waveform(data, "ingoing").at(given.time)
        np.testing.assert_allclose(back.potential[::-1], given.potential, atol=1e-7)
    for format in "sxs", "kuibit":
        with pytest.raises(spin2.InputError, match="only outgoing waves of gravity"):
            spin2.export(spin2.waveform(stored), "waves", format)


@pytest.mark.parametrize("header", ["t im(phi) re(phi)", "v Im(A) Re(A)", "time potential_im potential_re"])
def test_a_potentials_columns_are_known_by_name(header, tmp_path):
    t = np.linspace(-8, 8, 161)
    table = np.c_[t, 3 * np.exp(-(t**2)), np.exp(-(t**2))]
    np.savetxt(path := tmp_path / "wave.txt", table, header=header)
    run = {"gauge": "full-diagonal", "field": "maxwell", "mode": {"l": 1, "potential": path}}
    assert spin2.waveform(spin2.run_data(run), "ingoing").at(0).potential == pytest.approx(1 + 3j, abs=1e-7)
