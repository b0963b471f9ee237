"""Reads the fenced blocks of a page and acts them out in the current folder, as a reader would.

| Block | What is done |
|---|---|
| `python` | It runs. It has to print what its `print(...)  # comments` say, or else the next block, if that follows "It prints:". |
| `sh` | Its commands have to succeed. |
| `console` | Each command after `$ ` has to succeed and to show the lines under it. |
| Any, after a sentence that ends in "as `NAME`:" | It is saved as that file. |

Python and plain `rdfrr` commands run in this process, since starting one takes longer than they do.
"""

import io
import os
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from rdfrr_store import ReasoningStore
from rdfrr_store.cli.main import main

ROOT = Path(__file__).parents[1]
_SET_UP = ("make ", "pip ")  # tests/install and CI itself run these


class Block(NamedTuple):
    language: str
    code: str
    file: str | None
    output: str | None

    @property
    def is_example(self):
        return self.language in ("python", "sh", "console") and not self.code.startswith(_SET_UP)


def blocks(page):
    fenced = (
        r"(?:as\s`([\w.]+)`:\n\n)?^```(\w*)\n(.*?)^```\n(?:\nIt prints:\n\n```text\n(.*?)^```\n)?"
    )
    return [
        Block(language, code, file or None, output or None)
        for file, language, code, output in re.findall(fenced, page.read_text(), re.S | re.M)
    ]


class Reader:
    """One Python session and one terminal. Leaving it closes the stores that the session named."""

    def __init__(self):
        self.names = {"__name__": "__main__"}

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for value in self.names.values():
            if isinstance(value, ReasoningStore):
                value.close()

    def follow(self, block):
        if block.file and not block.is_example:
            Path(block.file).write_text(block.code)
        elif block.is_example:
            getattr(self, f"_{block.language}")(block)

    def _python(self, block):
        with redirect_stdout(io.StringIO()) as printed:
            exec(block.code, self.names)
        comments = re.findall(r"print\(.*\)  # (.*)", block.code)
        expected = block.output.splitlines() if block.output else comments
        assert printed.getvalue().splitlines() == expected, f"It prints:\n{printed.getvalue()}"

    def _sh(self, block):
        commands = block.code.replace("\\\n", " ").splitlines()
        for command in commands if all(map(_plain_rdfrr, commands)) else [block.code]:
            run(command)

    def _console(self, block):
        for command, expected in transcript(block):
            shown = run(command)
            assert [line.rstrip() for line in shown.splitlines()] == expected, (
                f"$ {command}\n{shown}"
            )


def transcript(block):
    """The commands of a console block, each with the lines that it shows."""
    parts = re.split(r"^\$ ", block.code.replace("\\\n", " "), flags=re.M)[1:]
    return [(lines[0], lines[1:]) for lines in map(str.splitlines, parts)]


def run(command):
    """What a command shows on a terminal. It has to succeed."""
    if words := _plain_rdfrr(command):
        status, shown = _rdfrr(words)
    else:
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            ["bash", "-ec", command],
            env=os.environ | {"PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        status, shown = done.returncode, done.stdout
    assert status == 0, shown
    return shown


def _plain_rdfrr(command):
    """The words of an `rdfrr` command that needs nothing of a shell but quotes and `> file`."""
    word = r"""(?:[\w./:=@,+-]+|'[^']*'|"[^"$`\\]*")"""
    is_plain = re.fullmatch(rf"rdfrr(?: +{word})+(?: > [\w.]+)?(?: +#.*)?", command)
    return is_plain and shlex.split(command, comments=True)[1:]


class _Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


def _rdfrr(words):
    screen = io.BytesIO()
    errors = io.TextIOWrapper(screen, "utf-8", write_through=True)
    if words[-2:-1] == [">"]:
        words, output = words[:-2], Path(words[-1]).open("w", encoding="utf-8")  # noqa: SIM115
    else:
        output = _Terminal(screen, "utf-8", write_through=True)
    with output, redirect_stdout(output), redirect_stderr(errors):
        status = main(words)
        return status, re.sub(r"\x1b\[[\d;]*m", "", screen.getvalue().decode())
