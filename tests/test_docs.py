"""The examples in the manual run, and print what their comments say."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from rdfrr_store.cli.main import rdfrr

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [
    pytest.param(language, code, id=f"{page.stem} {number}")
    for page in PAGES
    for number, (language, code) in enumerate(
        re.findall(r"```(python|sh)\n(.*?)```", page.read_text(), re.S)
    )
    if not code.startswith("make ")
]


@pytest.mark.parametrize(("language", "code"), EXAMPLES)
def test_example(language, code, tmp_path):
    shutil.copytree(ROOT / "queries", tmp_path / "queries")
    command = [sys.executable, "-c", code] if language == "python" else ["bash", "-ec", code]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    if language == "python":
        assert done.stdout.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)


@pytest.mark.parametrize("name", rdfrr.commands)
def test_every_command_and_option_is_in_the_manual(name):
    manual = (ROOT / "docs" / "command-line.md").read_text()
    assert f"`rdfrr {name}" in manual
    for option in rdfrr.commands[name].params:
        assert any(
            spelling in manual for spelling in option.opts + option.secondary_opts
        ) or not option.opts[0].startswith("-")


def test_every_file_that_the_architecture_names_is_there():
    text = (ROOT / "docs" / "architecture.md").read_text()
    names = re.findall(r"`([\w/]+(?:\.py|/))`", text)
    assert len(names) > 30
    assert [
        n for n in names if not ((ROOT / "rdfrr_store" / n).exists() or (ROOT / n).exists())
    ] == []
