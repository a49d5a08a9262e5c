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
from decimal import Decimal
from pathlib import Path

import pytest

import spin2
from spin2.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(page for page in ROOT.glob("docs/*.md") if page.stem != "index")]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"((?<![\w.])-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?)")
ROUNDING = 1e-10  # smaller estimates differ from one machine to another


def run_command(line):
    words = shlex.split(line, comments=True)
    if words[:2] == ["python", "build.py"]:
        subprocess.run([sys.executable, ROOT / "build.py", *words[2:]], check=True)
    elif words[0] == "spin2" and not {">", "|", "&&"} & set(words):
        assert main(words[1:]) == 0, line
    else:
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        subprocess.run(line, shell=True, check=True, env=os.environ | {"PATH": path})


def agree(shown, printed):
    """A count exactly, an estimate such as 3.2e-09 within a factor, and all else to its last digit."""
    shown, printed = (Decimal(number.replace(",", "")) for number in (shown, printed))
    digits, exponent = shown.as_tuple()[1:]
    if len(digits) <= 2 and 0 < shown < 1e-3:
        low, high = sorted(max(float(number), ROUNDING / 1000) for number in (shown, printed))
        return high <= (10 if high < ROUNDING else 1.5) * low
    allowed = Decimal(1).scaleb(exponent) if exponent else 0
    return abs(shown - printed) <= allowed and printed.as_tuple().exponent <= exponent


def matches(shown, line):
    """`...` stands for any text, such as a count that differs from one machine to another."""
    parts = NUMBER.split(" ".join(shown.split()))
    words = [re.escape(part).replace(r"\.\.\.", ".*") for part in parts[::2]]
    match = re.fullmatch(NUMBER.pattern.join(words), " ".join(line.split()))
    return bool(match) and all(map(agree, parts[1::2], match.groups()))


def check_output(shown, printed):
    lines = iter(printed.splitlines())
    for expected in shown.splitlines():
        if expected.strip() not in ("", "..."):
            assert any(matches(expected, line) for line in lines), f"{expected}\nis not in\n{printed}"


@pytest.mark.parametrize(
    ("shown", "same", "different"),
    [
        ("error 1e-13", "error 4.5e-13", "error 0.5"),
        ("error 1e-13", "error 0.0e+00", "error 1e-11"),
        ("error 6.4e-09 ...", "error 5.0e-09 in all", "error 3.2e-09 in all"),
        ("energy 0.1234567", "energy 0.12345671", "energy 0.1234570"),
        ("energy 0.1234567", "energy  0.1234567", "memory 0.1234567"),
        ("energy 0.0258699", "energy 0.0258700", "energy 0.025870"),
        ("0.133 of it", "0.133 of it", "0.867 of it"),
        ("the peak is -1.0", "the peak is -1.0", "the peak is 1.0"),
        ("24 of 24 claims", "24 of 24 claims", "23 of 24 claims"),
        ("1,001 points", "1001 points", "1,002 points"),
        ("at ... times, to 5", "at 1,234 times, to 5", "at 1,234 times, to 15"),
    ],
)
def test_shown_output_is_compared(shown, same, different):
    check_output(shown, f"before\n{same}\nafter")
    with pytest.raises(AssertionError):
        check_output(shown, f"before\n{different}\nafter")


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
