"""Run what the manual shows, page by page, in a scratch folder that holds examples/.

Lines that start with `$ ` in a console block are commands, and those below each are its output. Python blocks
share their page's names, and a text block right after one is its output. A TOML block whose first line is a
comment with a file's name is saved under it, and any other must be TOML.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import spin2
from spin2.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(page for page in ROOT.glob("docs/*.md") if page.stem != "index")]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"((?<![\w.])-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)")


def run_command(line):
    words = shlex.split(line, comments=True)
    if words[:2] == ["python", "build.py"]:
        subprocess.run([sys.executable, ROOT / "build.py", *words[2:]], check=True)
    elif words[0] == "spin2" and not {">", "|", "&&"} & set(words):
        assert main(words[1:]) == 0, line
    else:
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        subprocess.run(line, shell=True, check=True, env=os.environ | {"PATH": path})


def matches(shown, line):
    """`...` stands for any text. Short numbers are estimates, counts or times: only long ones must agree."""
    parts = NUMBER.split(" ".join(shown.split()))
    words = [re.escape(part).replace(r"\.\.\.", ".*") for part in parts[::2]]
    match = re.fullmatch(NUMBER.pattern.join(words), " ".join(line.split()))
    return match and all(
        len(expected.split("e")[0].strip("-0.")) < 6 or float(number) == pytest.approx(float(expected), 1e-5)
        for expected, number in zip(parts[1::2], match.groups(), strict=True)
    )


def check_output(shown, printed):
    lines = iter(printed.splitlines())
    for expected in shown.splitlines():
        if expected.strip() not in ("", "..."):
            assert any(matches(expected, line) for line in lines), f"{expected}\nis not in\n{printed}"


def test_shown_output_is_compared():
    assert matches("energy 0.1234567, error 1e-9 ...", "energy 0.12345671, error 3.2e-11 in all")
    assert not matches("energy 0.1234567", "energy 0.1234")
    assert not matches("energy 0.1234567", "memory 0.1234567")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_page_runs_and_its_links_lead_somewhere(page, tmp_path, monkeypatch, capfd):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text, names, previous = page.read_text(), {}, ""
    for language, code in BLOCK.findall(text):
        if language == "toml":
            tomllib.loads(code)
            if name := re.match(r"# (\S+\.toml)\n", code):
                Path(name[1]).parent.mkdir(exist_ok=True)
                Path(name[1]).write_text(code)
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "text" and previous == "python":
            check_output(code, capfd.readouterr().out)
        elif language == "console":
            for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", code, re.MULTILINE):
                capfd.readouterr()
                run_command(line)
                check_output(shown, capfd.readouterr().out)
        elif language == "sh":  # these set up, test and benchmark the checkout itself
            assert not re.search(r"^(spin2|python build.py)", code, re.MULTILINE), "write a console block"
        previous = language
    for target in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", BLOCK.sub("", text)):
        assert (page.parent / target).exists(), target


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_manual_lists_every_public_name():
    text = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in spin2.__all__ if f"`{name}" not in text] == []
