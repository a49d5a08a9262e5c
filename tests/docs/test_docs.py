"""Run what the manual shows, page by page, in a scratch folder that holds examples/.

Lines that start with `$ ` in a console block are commands, Python blocks share their page's names, and a TOML
block whose first line is a comment with a file's name is saved under it.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import spin2
from spin2.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(page for page in ROOT.glob("docs/*.md") if page.stem != "index")]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_command(line):
    words = shlex.split(line, comments=True)
    if words[:2] == ["python", "build.py"]:
        subprocess.run([sys.executable, ROOT / "build.py", *words[2:]], check=True)
    elif words[0] == "spin2" and not {">", "|", "&&"} & set(words):
        assert main(words[1:]) == 0, line
    else:
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        subprocess.run(line, shell=True, check=True, env=os.environ | {"PATH": path})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_page_runs_and_its_links_lead_somewhere(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(), {}
    for language, code in BLOCK.findall(text):
        if language == "toml" and (name := re.match(r"# (\S+\.toml)\n", code)):
            Path(name[1]).parent.mkdir(exist_ok=True)
            Path(name[1]).write_text(code)
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "console":
            for line in re.findall(r"^\$ (.*)", code, re.MULTILINE):
                run_command(line)
    for target in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", BLOCK.sub("", text)):
        assert (page.parent / target).exists(), target


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_manual_lists_every_public_name():
    text = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in spin2.__all__ if f"`{name}" not in text] == []
