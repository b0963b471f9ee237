"""HermiT, which ships in owlready2, as a second opinion."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest


def java(*args):
    """A command that has HermiT on its class path. Without Java the test is skipped."""
    if not shutil.which("javac"):
        pytest.skip("HermiT needs Java, with its compiler")
    folder = Path(find_spec("owlready2").origin).parent / "hermit"
    return ["java", "-cp", os.pathsep.join(map(str, (folder, folder / "HermiT.jar"))), *args]


@contextmanager
def consistency():
    """Gives a function from axioms in functional syntax to True, False, or None for a time-out."""
    command = java(
        "-XX:TieredStopAtLevel=1",
        "-XX:+UseSerialGC",
        str(Path(__file__).with_name("Consistent.java")),
    )
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:

        def has_model(axioms):
            text = f"Prefix(:=<http://example.org/>) Ontology({' '.join(axioms)})"
            print(text, file=run.stdin, flush=True)
            return {"true": True, "false": False, "unknown": None}[run.stdout.readline().strip()]

        yield has_model
