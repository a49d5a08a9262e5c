"""A gauge is a file that one edits. These are copies of named gauges, so nothing new is compiled."""

import os
from pathlib import Path

import numpy as np
import pytest

import spin2
from spin2 import Gauge, InputError
from spin2.cli import main, make_parser
from spin2.commands.options import gauge_from
from spin2.gauge_files import as_gauge, gauge_names, write_gauge_file

DIAGONAL, HORIZONTAL = 'family = "semi"\nkappa = "(1-r)/(2-r)"\n', 'family = "semi"\nkappa = "1-r"\n'
RUN = 'gauge = "mine"\npoints = 201\nestimate = false\n[[mode]]\nl = 2\nm = 0\npsi4 = "sin(pi*rhat)^8"\n'


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    """An empty working folder. Sources are published there, and the package's own gauges are only two."""
    for name, text in {"diagonal": DIAGONAL, "horizontal": HORIZONTAL}.items():
        save(tmp_path / "package" / "gauges" / f"{name}.toml", text)
    monkeypatch.setattr("spin2.gauge_files.shipped_folder", lambda name: tmp_path / "package" / name)
    monkeypatch.setattr("spin2.commands.build.shipped_folder", lambda name: tmp_path / "package" / name)
    save(tmp_path / "package" / "gauges" / "built.json", '{"diagonal": "", "horizontal": ""}')
    monkeypatch.setattr("spin2.codegen.build.cache_folder", lambda: tmp_path / "generated")
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")


def save(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(text if isinstance(text, bytes) else text.encode())


def source(name):
    return Path(f"../generated/{name}.pyx").read_text()


def test_a_name_is_looked_for_beside_the_run_file_and_then_in_the_working_folder():
    save("gauges/Mine_2.toml", DIAGONAL)
    save("project/gauges/mine-2.toml", HORIZONTAL)
    save("project/run.toml", RUN.replace("mine", "MINE_2"))
    save("run.toml", RUN.replace("mine", "mine-2"))
    assert spin2.read_run("project/run.toml").gauge == as_gauge("horizontal")
    assert spin2.read_run("run.toml").gauge == as_gauge("diagonal")
    assert as_gauge("project/gauges/mine-2.toml") == as_gauge("horizontal")
    assert gauge_names() == ["diagonal", "horizontal", "mine-2"]


def test_a_file_that_hides_one_of_the_package_is_taken_with_a_warning():
    save("gauges/diagonal.toml", HORIZONTAL)
    with pytest.warns(UserWarning, match="takes the place of spin2's own"):
        assert as_gauge("diagonal").kappa == "1-r"


@pytest.mark.parametrize(
    "text",
    [
        '\ufeffFamily = "Semi"\r\nκ = "1-r"\r\n',
        "% from a script\nfamily = “semi”\nkappa = “1−r”\n".encode("utf-16"),
        '[gauge]\nfamily = "semi"\nkappa = "1-r"\nf = "t"\nname = "other"',
    ],
)
def test_a_file_is_read_however_it_was_saved(text):
    save("gauges/mine.toml", text)
    assert (as_gauge("mine"), as_gauge("mine").name) == (as_gauge("horizontal"), "mine")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('family = "semi"', "mine.toml: it needs kappa"),
        ('family = "semi"\nkapa = "1-r"', "Did you mean 'kappa'"),
        ('family = "semi"\nkappa = 1-r', "need quotes"),
        (HORIZONTAL + '[parameters]\na = 1\nf = "2*t"', "stands under"),
    ],
)
def test_a_faulty_file_is_refused_with_its_fault(text, cause):
    save("gauges/mine.toml", text)
    with pytest.raises(InputError, match=cause):
        as_gauge("mine")


def test_an_unknown_name_gets_a_suggestion_and_two_files_of_one_name_are_refused():
    with pytest.raises(InputError, match=r"Did you mean 'diagonal'.*gauges/NAME.toml"):
        as_gauge("diagnal")
    save("gauges/a_b.toml", DIAGONAL)
    save("gauges/a-b.toml", HORIZONTAL)
    with pytest.raises(InputError, match="both define"):
        as_gauge("a-b")


def test_what_is_written_is_read_back():
    gauge = Gauge("full", 'β·r̂ "\n\\', "sinh(A*t)", "mine", {"β": "1/3", "A": 2})
    write_gauge_file(gauge, Path("gauges/mine.toml"))
    assert as_gauge("mine") == gauge


@pytest.mark.parametrize(
    ("flags", "parts"),
    [
        ("", ("full", "a*rhat", "2*t", "mine", {"a": 2})),
        ("--f 3*t", ("full", "a*rhat", "3*t", "", {"a": 2})),
        ("--parameter a=3 --name other", ("full", "a*rhat", "2*t", "other", {"a": 3})),
        ("--family gauss --kappa b*rhat --parameter b=1", ("gauss", "b*rhat", "2*t", "", {"a": 2, "b": 1})),
    ],
)
def test_flags_replace_parts_of_a_named_gauge(flags, parts):
    save("gauges/mine.toml", 'family = "full"\nkappa = "a*rhat"\nf = "2*t"\n[parameters]\na = 2')
    gauge = gauge_from(make_parser("build").parse_args(["build", "--gauge", "mine", *flags.split()]))
    assert repr(gauge) == repr(Gauge(*parts))


def test_a_name_saves_the_gauge_and_replaces_another_only_by_force(capsys, monkeypatch):
    line = ["build", "--family", "semi", "--name", "mine", "--kappa"]
    assert main([*line, "1-r"]) == 0 and "mine.toml" in capsys.readouterr().out
    save("gauges/mine.toml", edited := f"# my notes\n{HORIZONTAL}")
    assert main([*line, "1-r"]) == 0
    assert main([*line, "(1-r)/(2-r)"]) == 2 and "--force" in capsys.readouterr().err
    assert main([*line, "rhat^2", "--force"]) == 2 and "not admissible" in capsys.readouterr().err
    assert Path("gauges/mine.toml").read_text() == edited

    build = spin2.build
    monkeypatch.setattr("spin2.build", lambda gauge, force=False: build(gauge))
    assert main([*line, "(1-r)/(2-r)", "--force"]) == 0
    assert as_gauge("mine") == as_gauge("diagonal")
    assert source("mine") == build("diagonal").source.read_text()


@pytest.mark.parametrize("name", ["horizontal", "semi", "../up", "x.toml"])
def test_a_name_that_is_taken_or_is_no_name_writes_nothing(name, capsys):
    assert main(["build", "--gauge", "diagonal", "--name", name]) == 2
    assert "name" in capsys.readouterr().err and os.listdir() == []


def test_a_bare_build_renews_what_is_stale_and_goes_on_past_a_faulty_file(capsys):
    save("gauges/mine.toml", DIAGONAL)
    assert main(["build"]) == 0
    assert source("mine") == source("diagonal") != source("horizontal")
    capsys.readouterr()
    save("gauges/mine.toml", HORIZONTAL)
    save("gauges/bad.toml", 'family = "semi"\nkappa = "r"')
    assert main(["build"]) == 2
    out, err = capsys.readouterr()
    assert source("mine") == source("horizontal") and "bad is not built" in err
    assert "diagonal: up to date" in out and "mine.pyx" in out and "diagonal.pyx" not in out


def test_a_bare_build_leaves_alone_what_is_shipped_and_unchanged(tmp_path, monkeypatch):
    monkeypatch.setattr("spin2.codegen.build.cache_folder", lambda: tmp_path / "package" / "generated")
    monkeypatch.setattr("spin2.commands.build.background_names", list)
    built, build = [], spin2.build
    monkeypatch.setattr(spin2, "build", lambda name, *rest: built.append(name) or build(name, *rest))

    def renewed():
        built.clear()
        assert main(["build"]) == 0
        return set(built)

    assert renewed() == {"diagonal", "horizontal"} and not renewed()
    save("gauges/mine.toml", DIAGONAL)
    save("../package/gauges/horizontal.toml", DIAGONAL)
    assert renewed() == {"mine", "horizontal"}
    monkeypatch.setattr("spin2.commands.build.source_digest", lambda: "after an edit")
    assert renewed() == {"mine", "diagonal", "horizontal"}


def test_a_result_does_not_depend_on_the_file_afterwards():
    save("gauges/mine.toml", DIAGONAL)
    save("run.toml", RUN + "support = [0, 1]")
    psi = spin2.run_evolution("run.toml", "old.h5").scri_plus.psi
    save("gauges/mine.toml", HORIZONTAL)
    assert main(["build"]) == 0
    spin2.codegen.kernel._of_gauge.cache_clear()  # as in a new process
    again = spin2.run_evolution("old.h5")
    np.testing.assert_array_equal(again.scri_plus.psi, psi)
    assert spin2.load("old.h5").gauge == again.gauge == as_gauge("diagonal")
    assert source("mine") == source("horizontal")
    assert spin2.read_run("run.toml").gauge == as_gauge("horizontal")
