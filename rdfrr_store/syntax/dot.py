"""Graphviz's language, and its program."""

import shutil
import subprocess

from rdfrr_store.errors import OptionError


def quoted(*lines: str) -> str:
    """A label in which nothing has a meaning to Graphviz."""
    escaped = (
        line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines
    )
    return '"' + "\\n".join(escaped) + '"'


def as_svg(dot: str) -> str:
    program = shutil.which("dot")
    if program is None:
        raise OptionError(
            "SVG needs Graphviz, whose `dot` is not on the path; the format dot does not"
        )
    done = subprocess.run([program, "-Tsvg"], input=dot, capture_output=True, encoding="utf-8")
    if done.returncode:
        raise OptionError(f"Graphviz could not draw it: {done.stderr.strip()}")
    return done.stdout
