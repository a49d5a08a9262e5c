import re
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.image import imread
from waveforms.real_runs import off_the_wall, through_the_origin

import spin2
from spin2.cli import main
from spin2.plots.fields import scale_powers
from spin2.plots.overlay import named
from spin2.plots.raster import field_rasters
from spin2.plots.style import plain, save_figure

# Matplotlib may call pyparsing by names that are deprecated.
pytestmark = pytest.mark.filterwarnings("error", "ignore::DeprecationWarning:matplotlib|pyparsing")


def line(axes, label):
    (drawn,) = [line for line in axes.lines if line.get_label().endswith(label)]
    return drawn


def test_the_overview_shows_the_fields_over_the_spacetime_and_on_both_scris(tmp_path, caplog):
    result, before = off_the_wall(), dict(matplotlib.rcParams)
    figure = spin2.plot(result, tmp_path / "wave.png", dpi=40)
    assert imread(tmp_path / "wave.png").shape[:2] == (280, 280)
    assert "(2, 1) ingoing, and its echo (2, −1) outgoing" in figure.get_suptitle()
    upper, lower = figure.subfigs
    assert [axes.get_title().split(", ")[1] for axes in upper.axes[:2]] == ["ingoing", "outgoing"]
    assert np.array_equal(line(lower.axes[0], r"\psi_0$").get_ydata(), result.scri_minus.psi[0, 0].real)
    magnified = line(lower.axes[0], r"\psi_4$")
    assert magnified.get_label().startswith("$100")
    assert magnified.get_ydata() == pytest.approx(100 * result.scri_minus.psi[0, 4].real)
    assert dict(matplotlib.rcParams) == before
    assert not caplog.records  # matplotlib logs a missing glyph


@pytest.mark.parametrize("keys", [{"method": "fd"}, {"method": "spectral", "slices": 1}])
def test_each_pixel_holds_the_exact_solution_at_its_place(keys):
    mode = {"l": 2, "exact": "paper"}
    run = {"gauge": "diagonal", "points": 101, "rhat_max": 1, "boundary": "exact", "mode": mode, **keys}
    (image,) = spin2.plot(spin2.run_evolution(run), kind="spacetime", components=[0]).axes[0].images
    values, (left, right, bottom, top) = np.asarray(image.get_array()), image.get_extent()
    t = bottom + (top - bottom) * (np.arange(len(values))[:, None] + 0.5) / len(values)
    x = left + (right - left) * (np.arange(values.shape[1]) + 0.5) / values.shape[1]
    exact = x**2 * (1 + t / (1 + x)) ** 4 / (1 + x) ** 3
    assert np.abs(values - exact)[np.abs(t) <= 1 + x].max() < 2e-3 * exact[np.abs(t) <= 1 + x].max()


def test_a_crossing_of_odd_l_is_smooth_at_the_origin_and_is_drawn_in_f_where_t_cannot_show_it():
    result = replace(
        through_the_origin(), gauge=spin2.read_run({"gauge": "full-horizontal", "mode": {}}).gauge
    )
    axes = spin2.plot(result, kind="crossing", mode=(3, 0)).axes[0]
    left, right = (np.asarray(image.get_array()) for image in axes.images)
    assert np.abs(left[:, 1] + right[:, 1]).max() < 0.1 * np.abs(right[:, 1]).max()
    assert axes.get_ylabel() == "$f(t)$"


def test_too_few_slices_are_reported():
    with pytest.warns(UserWarning, match="too few to draw"):
        field_rasters(off_the_wall(method="fd", slices=15), 0, [0])


def test_the_waveform_figure_shows_the_waveform():
    wave, figure = (
        spin2.waveform(through_the_origin()),
        spin2.plot(through_the_origin(), kind="waveform", mode=(3, 0)),
    )
    for axes, values in zip(
        figure.axes[1::2], (wave.weyl, wave.news, wave.strain, wave.radiated), strict=True
    ):
        time, drawn = axes.lines[-1].get_data()
        assert np.array_equal(drawn, values[1, np.isin(wave.time, time)].real)
        assert np.abs(drawn).max() == pytest.approx(np.abs(values[1]).max(), rel=1e-3)


@pytest.mark.parametrize(
    ("gauge", "scri", "lost"),
    [
        ("diagonal", lambda x: 1 + x, lambda x: (1 + x) ** 2),
        ("horizontal", np.ones_like, np.ones_like),
        ("full-diagonal", lambda r: 1 / np.sinc((1 - r) / 2), lambda r: 1 / np.sin(np.pi * r / 2 + 1e-9)),
        ("full-horizontal", np.ones_like, np.ones_like),
    ],
)
def test_a_diagram_has_scri_and_the_loss_of_hyperbolicity_in_their_places(gauge, scri, lost):
    axes = spin2.plot(gauge).axes[0]
    x, edge = line(axes, "hyperbolicity lost").get_data()
    top = axes.get_ylim()[1]
    assert np.minimum(edge, top) == pytest.approx(np.minimum(lost(x), top))
    assert any(
        len(drawn.get_ydata()) == len(x) and np.allclose(drawn.get_ydata(), -scri(x)) for drawn in axes.lines
    )


def test_delta_peaks_are_arrows_with_their_weights():
    result = spin2.run_data({"gauge": "horizontal", "mode": {"l": 2, "deltas": [["2/3", 2], ["1/3", -2]]}})
    labels = {text.get_text(): text.xy[0] for text in spin2.plot(result).axes[0].texts}
    assert labels == pytest.approx({"2": 2 / 3, "−2": 1 / 3})


def test_a_users_words_are_drawn_as_they_stand(tmp_path):
    data = spin2.run_data({"gauge": "horizontal", "mode": {"l": 2, "bump": [1, 2]}})  # singular, too
    name = r"$\frac{$ \input{x} $"
    gauge = replace(data.gauge)
    object.__setattr__(gauge, "name", name)  # as if a file held it
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "none"}):
        spin2.plot(replace(data, gauge=gauge), tmp_path / "data.svg")
    assert name in "".join(ElementTree.parse(tmp_path / "data.svg").getroot().itertext())


@settings(max_examples=200, derandomize=True)
@given(st.text("$\\{}_^a "))
def test_plain_text_is_never_mathematics(text):
    assert not is_math_text(plain(text))


@settings(max_examples=100, derandomize=True)
@given(st.lists(st.floats(0, 1e100), min_size=5, max_size=5))
def test_magnifying_never_lifts_a_component_above_the_largest(sizes):
    powers = scale_powers(np.array(sizes))
    assert set(powers) <= {0, 1, 2}
    assert (sizes * 10.0**powers).max() <= max(sizes) * (1 + 1e-12)


def test_the_convergence_figure_bears_zeros_and_gaps(tmp_path):
    errors = {"psi_4": np.array([1e-3, 1e-3 / 16, np.nan]), "Q_1": np.zeros(3)}
    figure = spin2.Convergence("fd", np.array([101, 201, 401]), False, errors).figure()
    save_figure(figure, tmp_path / "errors.png", 40)
    assert line(figure.axes[0], r"\psi_4$, order 4.0").get_ydata()[:2].tolist() == [1e-3, 1e-3 / 16]
    assert np.isnan(line(figure.axes[0], "$Q_1$").get_ydata()).all()
    assert line(figure.axes[0], "slope 4").get_ydata() == pytest.approx(3e-3 / 16.0 ** np.arange(3))


def test_several_results_are_overlaid_with_their_difference():
    one, other = through_the_origin(), through_the_origin("full-horizontal")
    figure = spin2.plot([one, replace(other, converged=False)], mode=(3, 0))
    weyl, *_, apart = figure.axes
    times, drawn = line(weyl, "full-horizontal").get_data()
    assert drawn == pytest.approx(spin2.waveform(other).at(times).weyl[1].real) and np.abs(drawn).max() > 0
    assert all(np.nanmax(curve.get_ydata()) < 1e-5 for curve in apart.lines)
    assert figure.get_supxlabel().startswith("full-horizontal did not converge")
    for subject, options, words in (
        ([one, "gauss"], {}, "must be results"),
        ([one] * 2, {"kind": "scri"}, "one"),
    ):
        with pytest.raises(spin2.InputError, match=words):
            spin2.plot(subject, **options)


@pytest.mark.parametrize(("ending", "start"), [("PDF", b"%PDF"), ("svg", b"<?xml")])
def test_the_command_writes_the_same_bytes_each_time(tmp_path, ending, start):
    paths = [tmp_path / f"{name}.{ending}" for name in "ab"]
    assert [main(["plot", "--gauge", "diagonal", "-o", str(path)]) for path in paths] == [0, 0]
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert paths[0].read_bytes().startswith(start)
    assert b"/Type3" not in paths[0].read_bytes()


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("a.jpg", {}, "must end in .png"),
        ("a.png", {"kind": "movie"}, "kind must be 'overview' or"),
        ("a.png", {"kind": "crossing"}, "fully compactified"),
        ("a.png", {"mode": (3, 0)}, r"it has \(2, 1\), \(2, -1\)"),
        ("a.png", {"components": [5]}, "components are"),
        ("a.png", {"part": "phase"}, "part must be 'real' or"),
        ("a.png", {"dpi": 1e6}, "dpi must lie"),
    ],
)
def test_bad_requests_write_nothing(tmp_path, name, options, words):
    with pytest.raises(spin2.InputError, match=words):
        spin2.plot(off_the_wall(), tmp_path / name, **options)
    assert list(tmp_path.iterdir()) == []


def test_a_run_that_did_not_converge_says_so_even_without_a_title():
    figure = spin2.plot(replace(through_the_origin(), converged=False), kind="scri", title=False)
    assert "did not converge" in figure.get_supxlabel()


def test_the_weak_part_of_a_chirp_shows_beside_its_focus():
    strain = "exp(-(v/12)^8 + v/4 - I*(2*v + v^2/30))"
    result = spin2.run_evolution({"gauge": "full-diagonal", "slices": 1, "mode": {"l": 2, "strain": strain}})
    image = spin2.plot(result, kind="crossing").axes[0].images[0]
    sizes = np.abs(image.get_array())
    assert sizes.max() > 2 * image.norm.vmax
    assert image.norm(sizes[:, sizes.shape[1] // 3].max() / 30) > 0.55


@pytest.mark.parametrize("bad", [np.nan, complex(np.inf, np.nan)])
def test_a_component_that_diverges_on_scri_is_named_and_the_rest_is_drawn(bad):
    result = off_the_wall()
    psi = result.scri_plus.psi.copy()
    psi[:, 0] = bad
    result = replace(result, scri_plus=replace(result.scri_plus, psi=psi))
    figure = spin2.plot(result)
    figure.draw_without_rendering()
    upper, lower = figure.subfigs
    assert "its echo" in figure.get_suptitle()
    peak = np.nanmax(np.abs(result.slices.psi[:, :, [0, 4]].real))
    assert upper.axes[0].images[0].norm.vmax == pytest.approx(peak, rel=0.2)
    assert np.isnan(line(lower.axes[1], "(diverges)").get_ydata()).all()
    assert lower.axes[1].get_ylim()[1] > line(lower.axes[1], r"\psi_4$").get_ydata().max() > 1


def test_a_kind_that_cannot_be_drawn_says_what_it_needs_and_what_can():
    data = spin2.run_data({"gauge": "horizontal", "mode": {"l": 2, "bump": [1, 2]}})
    for subject, kind, words in [
        (data, "spacetime", "needs the fields inside.*drawn: scri, gauge, waveform"),
        (data, "ringdown", "needs a black hole"),
        ("diagonal", "scri", "needs one result.*drawn: gauge, penrose, families"),
        (None, None, "give either a result or a gauge"),
    ]:
        with pytest.raises(spin2.InputError, match=words):
            spin2.plot(subject, kind=kind)


@pytest.mark.parametrize("ending", ["png", "pdf", "svg"])
def test_a_figure_replaces_only_a_figure_of_ours(tmp_path, ending):
    path = tmp_path / f"mine.{ending}"
    Figure(figsize=(1, 1)).savefig(path)
    mine, command = path.read_bytes(), ["plot", "--gauge", "diagonal", "--dpi", "30", "-o", str(path)]
    assert main(command) == 2 and path.read_bytes() == mine
    assert main([*command, "--force"]) == 0 and path.read_bytes() != mine
    assert main(command) == 0


@pytest.mark.parametrize(
    ("field", "symbols"),
    [("scalar", (r"\partial_v \phi", r"\partial_u \phi")), ("maxwell", (r"E_\theta + i", r"E_\theta - i"))],
)
def test_another_field_on_a_hole_of_ones_own_is_named_and_has_its_symbols(field, symbols):
    mode = {"l": 1, "potential": "exp(-v^2/18)"}
    run = {"field": field, "background": "charged", "tolerance": 1e-5, "slices": 21, "mode": mode}
    result = spin2.run_evolution(run)
    figure = spin2.plot(result, kind="waveform")
    assert figure.get_suptitle().startswith(field.capitalize()) and "Q = 0.6" in figure.get_suptitle()
    assert all(words in axes.get_ylabel() for axes, words in zip(figure.axes, symbols, strict=False))
    overview = spin2.plot(result)
    texts = " ".join(text.get_text() for text in overview.findobj(matplotlib.text.Text))
    assert "$i^0$" in texts and not re.search("news|strain|Psi|cylinder", texts)
    figure = spin2.plot({"one": result, "the same": result}, kind="reflection")
    omega, drawn = line(figure.axes[0], "the same").get_data()
    assert np.array_equal(drawn, spin2.spectrum(result, omega).reflected, equal_nan=True)


def test_the_energy_is_drawn_by_mode_and_the_strongest_comes_first():
    result = through_the_origin()
    axes, energies = spin2.plot(result, kind="modes").axes[0], spin2.waveform(result).energy
    assert line(axes, "outgoing").get_ydata().tolist() == sorted(energies, reverse=True)
    assert axes.get_xticklabels()[0].get_text() == str(tuple(result.modes[energies.argmax()].tolist()))


def test_overlaid_results_are_named_only_by_parameters_that_all_have():
    one, other = through_the_origin(), through_the_origin("full-horizontal")
    one = replace(one, attributes={**one.attributes, "parameters": {"a": "1"}})
    assert list(named([one, other])) == ["full-diagonal", "full-horizontal"]
