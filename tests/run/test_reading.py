"""Run files as people write them."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from run.samples import SMALL

import spin2
from spin2.io.runfile import parse_run_file
from spin2.run.plan import plan_evolution
from spin2.run.reading import KEYS, scan_runs

TEXT = """# Schrödinger's run
gauge = "diagonal"
rhat_max = 2.5
boundary = "absorb"
points = 201

[[mode]]
l = 2
m = -1
psi4 = "sin(pi*rhat)**8/100"
support = [1, 2]
"""


def read(tmp_path, content):
    (path := tmp_path / "run.toml").write_bytes(content.encode() if isinstance(content, str) else content)
    return spin2.read_run(path)


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("gauge", "Gauge").replace("rhat_max", "RHAT-MAX").replace("[[mode]]", "[[Mode]]"),
        TEXT.replace("diagonal", " Diagonal").replace("absorb", "ABSORB"),
        re.sub('"(.*)"', "“\\1”", TEXT).replace("-1", "−1").replace(" = ", "\u00a0= "),
        TEXT.replace("[[mode]]", "[mode]"),
        TEXT.replace("201", "2.01e2"),
        TEXT.replace("2.5", "25.0D-1").replace("201", "201."),
        TEXT.replace("2.5", ".25e1"),
        *(TEXT.replace("psi4", key) for key in ("Psi_4", "ψ₄", "Ψ4")),
        f"```toml\n{TEXT}```".replace("absorb", "ａｂｓｏｒｂ"),
        TEXT.replace("2.5", "2,5  # as in Germany"),
        TEXT.replace("2.5", '"5/2"').replace("201", "'201'"),
        TEXT.replace("# Schr", "% Schr").replace("[[mode]]", "// the wave\n[[mode]]"),
    ],
    ids=lambda content: str(len(content)),
)
def test_spellings_give_the_same_run(tmp_path, content):
    run = read(tmp_path, content)
    assert run.gauge.name == "diagonal"
    assert run.options == {"method": "spectral", "points": 201, "rhat_max": 2.5, "boundary": "absorb"}
    assert run.entries == [{"l": 2, "m": -1, "psi4": "sin(pi*rhat)**8/100", "support": [1, 2]}]


def test_respelling_leaves_alone_what_is_right():
    text = 'a = True\nb = "1.D0, True \\" .5"  # "\nc = [1,5]\nd = 1e-05\nβ = -0,125\ne = "C:\\data\\new.csv"'
    wanted = {"a": True, "b": '1.D0, True " .5', "c": [1, 5], "d": 1e-5, "β": -0.125, "e": r"C:\data\new.csv"}
    assert parse_run_file(text) == wanted


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"), st.sampled_from("eEdD"))
def test_a_respelt_number_keeps_its_value(value, point, mark):
    assert parse_run_file(f"a = {value:.17e}".replace(".", point).replace("e", mark)) == {"a": value}


def test_a_run_that_was_changed_says_so_in_its_text(tmp_path):
    run = spin2.read_run(read(tmp_path, TEXT), points=401)
    assert (run.options["points"], run.source.text) == (401, f"{TEXT}# changed after reading: points\n")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("points", "pionts", "'pionts' is unknown. Did you mean 'points'"),
        ("absorb", "absrob", "Did you mean 'absorb'"),
        ("diagonal", "diagnal", "Did you mean 'diagonal'"),
        ("[[mode]]", "[[modes]]", "Did you mean 'mode'"),
        ('gauge = "diagonal"', "", "needs a gauge"),
        ('"diagonal"', "diagonal", "line 2.*need quotes"),
        ('"diagonal"', '{ family = "semi", kapa = "1-r" }', "gauge: .*Did you mean 'kappa'"),
        ('"diagonal"', '{ kappa = "1-r" }', "needs family"),
        ("2.5", "2,500", "line 3.*decimals or thousands"),
        ("2.5", "", "line 3.*no value"),
        ("# Schr", "Schr", "line 1.*title or a comment begins with #"),
        ("[1, 2]", "[1 2]", "line 11.*commas between"),
        ("[1, 2]", "[1, pi]", "line 11.*need quotes"),
        ("2.5", "NaN", "rhat_max must be finite"),
        ("2.5", '"wide"', "rhat_max must be a number"),
        ("201", "201\n" + "a." * 10**5 + "a = 1", "nested"),
        ("2.5", "nan", "rhat_max must be finite"),
        ("2.5", "true", "rhat_max must be a number"),
        ("201", "200.5", "whole number"),
        ("201", "9" * 400, "finite"),
        ("201", "9" * 5000, "too many digits"),
        ("201", "[" * 5000, "nested too deeply"),
        ("201", "201\nPOINTS = 3", "'points' is given twice"),
        ("201", "201\npoints = 3", "given twice"),
        ("201", '201\nmethod = "fd"\ntolerance = 1e-9', "tolerance applies only to method = 'spectral'"),
        ("201", '201\nmethod = "spectral"\ncfl = 0.5', "cfl applies only to method = 'fd'"),
        (
            "201",
            "201\ndense = true\ncfl = 0.5",
            "only to method = 'spectral', and cfl asks for 'fd': drop one",
        ),
        ("201", '201\nscheme = "paper"\nstart = "radau"', "not both"),
        ("diagonal", "full-diagonal", "rhat_max does not apply"),
        ("[1, 2]", "[1, 2]\nslices = 5", r"slices stands under \[\[mode"),
        ("[1, 2]", "[1, 2]\n[parameters]\nq = 5", "no formula uses the parameter 'q'"),
        ("[1, 2]", "[1, 2]\n[parameters]\nslices = 5", r"slices stands under \[parameters"),
        ("[1, 2]", "[1, 2]\n[parameters]\na = nan", "parameter a must be finite"),
        ("[1, 2]", "[1, 2]\n[scan]\na = [1, 2]", "no formula uses it"),
        ("201", "201\n" + "#" * 2**20, "limit"),
    ],
    ids=lambda text: text[:20],
)
def test_faults_are_named_with_their_place(tmp_path, old, new, message):
    with pytest.raises(spin2.InputError, match=f"(?s)run.toml:? .*{message}"):
        read(tmp_path, TEXT.replace(old, new))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mode": SMALL["mode"] * 2}, r"\[\[mode\]\] 2: mode \(l, m\) = \(2, 0\) is given twice"),
        ({"mode": [SMALL["mode"][0] | {"l": 1}]}, r"\[\[mode\]\] 1: .*l"),
        ({"mode": []}, "needs data"),
        ({"points": 10**12}, "points"),
        ({"slices": -1}, "slices"),
        ({"rhat_max": -3}, "rhat_max"),
    ],
)
def test_nonsense_is_refused_before_anything_is_written(tmp_path, changes, message):
    with pytest.raises(spin2.InputError, match=message):
        spin2.run_evolution(SMALL | changes, tmp_path / "out.h5")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("keys", "power", "method"),
    [
        ({}, 12, "spectral"),
        ({}, 6, "spectral"),
        ({"tolerance": 1e-4}, 6, "spectral"),
        ({"points": 201}, 12, "spectral"),
        ({"threads": 2}, 12, "spectral"),
        ({"substitute": False}, 12, "fd"),
        ({"points": 201, "tolerance": 1e-4}, 12, "spectral"),
        ({"cfl": 0.5}, 12, "fd"),
    ],
)
def test_the_method_follows_the_keys_whatever_the_data(keys, power, method):
    mode = {"l": 2, "m": 0, "psi4": f"sin(pi*rhat)**{power}/100", "support": [1, 2]}
    chosen = plan_evolution(spin2.read_run({"gauge": "diagonal", "mode": mode, **keys})).settings
    assert chosen.method == method


def test_the_papers_scheme_is_a_start_and_a_passage():
    options = spin2.read_run(SMALL, scheme="paper").options
    assert (options["start"], options["passage"]) == ("euler", "radial")


def test_a_gauge_takes_only_the_parameters_that_it_uses():
    gauge = {"family": "semi", "kappa": "tanh(β*rhat)"}
    mode = {"l": 2, "m": 0, "psi4": "a*E*rhat**4"}
    scan = {"a": [1, "1/3"], "beta": [0.5, 2]}
    runs = scan_runs(spin2.read_run({"gauge": gauge, "mode": mode, "parameters": {"E": 7}, "scan": scan}))
    assert [run.gauge.parameters for run in runs] == [(("beta", "0.5"),), (("beta", "2"),)] * 2
    assert runs[2].parameters == {"E": "7", "a": "1/3", "beta": "0.5"}


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.integers(0, len(TEXT)), st.integers(0, 6), st.text("[]{}\"'=.,#\n\\ a1e-“\0", max_size=4))
def test_a_damaged_run_file_is_read_or_refused(at, cut, insert):
    try:
        run = spin2.read_run(parse_run_file(TEXT[:at] + insert + TEXT[at + cut :]))
    except spin2.InputError as error:
        assert str(error)
    else:
        assert run.gauge.name == "diagonal"


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["family", "kappa", "a"]), inner)
    ),
    max_leaves=4,
)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(KEYS), VALUES)
def test_any_value_of_any_key_is_read_or_refused(key, value):
    try:
        run = spin2.read_run(SMALL | {key: value})
    except spin2.InputError as error:
        assert str(error)
    else:
        assert run.options["method"] in ("fd", "spectral")


@pytest.mark.parametrize(
    ("keys", "hint"),
    [
        ({"M": 2}, "Did you mean 'mass'"),
        ({"background": "kerr", "a": 0.5}, "Did you mean 'spin'"),
        ({"field": "maxwell"}, "Did you mean 'potential'"),
        ({"mode": {"l": 2, "potential": "exp(-v^2)"}}, "Did you mean 'strain'"),
        ({"mode": {"l": 2, "strain": "exp(-v^2/M^2)"}}, r"under \[parameters\]"),
        ({"background": {"F": "1 - 2*M/r"}}, r"under \[parameters\]"),
    ],
)
def test_a_physicists_slip_gets_the_hint_that_mends_it(keys, hint):
    with pytest.raises(spin2.InputError, match=hint):
        spin2.run_evolution({"background": "schwarzschild", "mode": {"l": 2, "strain": "exp(-v^2)"}} | keys)
