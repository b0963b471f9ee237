"""The examples in the manual run, and print what it says. tests/manual.py has the conventions."""

import re
import shutil

import pytest

import rdfrr_store
from rdfrr_store.cli.main import rdfrr
from rdfrr_store.rules.builtins import registry
from tests.manual import ROOT, Reader, blocks, transcript
from tests.server.serving import program, serving

TUTORIAL = ROOT / "docs" / "tutorial.md"
DEFAULT_URL = "http://127.0.0.1:8000/"
EXAMPLES = [
    pytest.param(block, id=f"{page.stem} {number}")
    for page in sorted({*(ROOT / "docs").glob("*.md")} - {TUTORIAL})
    for number, block in enumerate(each for each in blocks(page) if each.is_example)
]


@pytest.fixture
def reader(tmp_path, monkeypatch):
    """A reader in an empty folder. Builtins that an example registers are gone afterwards."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", dict(registry._registered))
    with Reader() as one:
        yield one


@pytest.mark.parametrize("block", EXAMPLES)
def test_example(block, reader):
    shutil.copytree(ROOT / "queries", "queries")
    reader.follow(block)


def test_the_readme_needs_no_clone(reader):
    found = blocks(ROOT / "README.md")
    assert {"python", "console"} <= {block.language for block in found}
    for block in found:
        reader.follow(block)


def test_the_tutorial_is_one_story(reader):
    found = blocks(TUTORIAL)
    (start,) = (n for n, block in enumerate(found) if block.code.startswith("$ rdfrr serve"))
    for block in found[:start]:
        reader.follow(block)

    ((command, shown),) = transcript(found[start])
    program("curl")
    with serving(*command.split()[2:]) as server:
        lines = [f"Page: {server.url}", server.process.stdout.readline().strip()]
        assert lines == [line.replace(DEFAULT_URL, server.url) for line in shown]
        page = server.send("GET", "/")
        assert (page.status, page.headers.get_content_type()) == (200, "text/html")
        for block in found[start + 1 :]:
            reader.follow(block._replace(code=block.code.replace(DEFAULT_URL, server.url)))


@pytest.mark.parametrize(
    "text",
    [
        "```python\nprint(1)  # 2\n```\n",
        "```python\nprint(1)\n```\n\nIt prints:\n\n```text\n2\n```\n",
        "```console\n$ rdfrr query 'ASK {}'\nfalse\n```\n",
        "```sh\nrdfrr query 'ASK {'\n```\n",
        "```sh\ntrue | false\n```\n",
    ],
)
def test_a_wrong_example_is_noticed(text, reader, tmp_path):
    (tmp_path / "page.md").write_text(text)
    (block,) = blocks(tmp_path / "page.md")
    with pytest.raises(AssertionError):
        reader.follow(block)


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


def test_the_reference_has_every_public_name():
    names = re.findall(r"^::: rdfrr_store\.(\w+)", (ROOT / "docs" / "api.md").read_text(), re.M)
    assert sorted(names) == sorted(rdfrr_store.__all__)
