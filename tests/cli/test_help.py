import re
import shlex
from dataclasses import fields
from pathlib import Path

import click
import pytest

from rdfrr_store import Limits, Remote, __version__
from rdfrr_store.cli.main import rdfrr as root


def walk(command, path=()):
    yield path, command
    for name, inner in getattr(command, "commands", {}).items():
        yield from walk(inner, (*path, name))


COMMANDS = dict(walk(root))


def examples(text):
    section = text.partition("Examples:\n")[2].partition("\n\n")[0]
    return [shlex.split(line) for line in section.splitlines()]


@pytest.mark.parametrize("path", COMMANDS, ids=" ".join)
def test_help_has_an_example_and_a_sentence_for_each_option(rdfrr, path):
    text = rdfrr(*path, "--help")
    assert examples(text)
    assert all(each[: len(path) + 1] == ["rdfrr", *path] for each in examples(text))
    options = [each for each in COMMANDS[path].params if isinstance(each, click.Option)]
    assert [o.name for o in options if len((o.help or "").split()) < 4] == []
    assert len({option.help for option in options}) == len(options)
    assert all(option.opts[-1] in text for option in options)
    assert not re.search(r"(?m)^  [\w-]+  .*\.\.\.$", text), "the summary of a command is cut off"


def test_the_examples_run(rdfrr):
    """One after another on one store. A server would not end, so its line is only parsed."""
    Path("question.rq").write_text("SELECT ?x { ?x a :Pet }")
    Path("proof.ttl").write_text(rdfrr(*shlex.split("why :rex a :Pet -d pets.ttl --format turtle")))
    lines = (line for command in COMMANDS.values() for line in command.epilog.splitlines())
    for line in dict.fromkeys(lines):
        _, name, *args = shlex.split(line)
        if name == "serve":
            root.commands[name].make_context(name, args)
        else:
            rdfrr(name, *args)


def test_the_defaults_in_the_help_are_those_of_the_library():
    helps = {each.name: each.help for each in root.commands["query"].params[1:]}
    remote = Remote("http://localhost/")
    defaults = {"remote_timeout": remote.timeout, "remote_max_age": remote.max_age}
    for name, value in (defaults | {f.name: f.default for f in fields(Limits)}).items():
        assert value is None or f"[default: {value:,.0f}]" in helps[name]


def test_version(rdfrr):
    assert rdfrr("--version") == f"rdfrr, version {__version__}\n"
