"""The table and the plot for docs/performance.md."""

import os
import platform
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from bench.datasets import IS_PUBLIC
from bench.everyday import CALLS, DATA
from bench.reasoning import WORKLOADS
from bench.values import KINDS, LOADS, SHOP
from tests.dl.hierarchies import ONTOLOGIES

Figures = dict[tuple[str, str], float | str]
"""Seconds or bytes for each workload and system, or why there are none."""

DOCS = Path(__file__).parents[1] / "docs"
_PACKAGES = ("rdflib", "pyoxigraph", "numpy")
_PEERS = ("sparq-rdf", "nemo-python", "reasonable", "owlrl")


class Target(NamedTuple):
    title: str
    workload: str
    peers: tuple[str, ...]
    """The ratio is to the best of them."""
    most: float | None
    peer_workload: str | None = None
    slack: float = 0
    """Seconds that are allowed on top of the ratio."""
    ceiling: float | None = None
    """For the figure itself, in the place of a ratio."""


MATERIALISED = ("materialised",)
TARGETS = [
    Target("14 queries, facts cached", "cached", MATERIALISED, 0.33),
    Target("14 queries, first run", "first", MATERIALISED, 1, "cached"),
    Target("From the file to 14 answers", "file", ("sparq", "Nemo", "reasonable"), 1.25),
    Target("The same, for one department", "department", ("owlrl",), None),
    Target("Add or remove a triple, then query 10", "write", ("sparq",), 0.001),
    Target("Query 1, 3 or 10 with new constants", "selective", MATERIALISED, 5),
    Target("The same, against a tenth of the data", "selective", ("on LUBM(1)",), 1.5),
    Target(
        "`why` for a row of the 14, against query 1, 3 or 10", "why", ("rdfrr",), None, "selective"
    ),
    Target("New process, disk store, query 10", "process", ("imports",), 2),
    Target("A query that no rule touches", "untouched", ("oxrdflib",), 1),
    Target("The same, first run", "untouched first", ("oxrdflib",), 1, "untouched"),
    Target("COUNT by class", "count", MATERIALISED, 1),
    Target("The same, first run", "count first", MATERIALISED, None, "count"),
    Target("OPTIONAL and FILTER, 100,000 rows", "optional", MATERIALISED, 1),
    Target("The same, first run", "optional first", MATERIALISED, None, "optional"),
    Target("Brick, from the file to 6 answers", "brick", ("sparq", "reasonable"), 1.5),
    Target("Subclass chain 100,000 deep, from the file", "chain", ("Oxigraph's load",), 3),
    Target("Transitive closure, bound, from the file", "closure bound", ("Nemo",), 0.1),
    Target("Transitive closure, free, from the file", "closure free", ("Nemo",), 1),
    Target("Same generation, bound, from the file", "generation bound", ("Nemo",), 0.1),
    Target("Same generation, free, from the file", "generation free", ("Nemo",), 1),
    Target("Symmetric transitive clique, a row", "clique", ("a quarter of the rows",), 1.5),
    Target("200 subproperties joined, a row", "subproperties", ("a quarter of the rows",), 1.5),
    Target("Peak memory after 14 queries", "memory", ("Oxigraph",), 1.3),
    Target("A puzzle by resolution, beside LUBM(10)", "puzzle", ("alone",), 2),
    Target("Classifying pizza, a new process", "classify", ("HermiT",), 3),
    Target("LUBM(1) under `owl-dl`, from the file to 14 answers", "owl-dl", ("under owl-rl",), 3.5),
]
SPARQ, OXIGRAPH = ("sparq",), ("Oxigraph's load",)
DUMP = [
    Target("On disk, new process: the 14 queries", "dump queries", SPARQ, 0.25, "dump"),
    Target("The same: a count by class", "dump count", SPARQ, 0.25, "dump"),
    Target("The same: exporting the closure as N-Triples", "dump export", SPARQ, 1.5, "dump"),
    Target("Loading to disk, index included", "dump load", OXIGRAPH, 1.4),
    Target("The same, with blank nodes for students", "dump load blank", OXIGRAPH, 1.4),
    Target("In memory, from the file to 14 answers", "dump", OXIGRAPH, 1.15),
    Target("The same, beside sparq", "dump", SPARQ, None),
]
LARGE = [
    Target("LUBM(100) on disk: loading, a triple", "large load", ("LUBM(10)",), None),
    Target("Peak memory of loading", "large load memory", ("LUBM(10)",), None, ceiling=2.5e9),
    Target("New process: query 1, 3 or 10", "large selective", ("LUBM(10)",), 1.5),
    Target("New process: the 14 queries, a row", "large first", ("LUBM(10)",), 1.5),
    Target("Peak memory of those, private", "large first memory", ("LUBM(10)",), None, ceiling=1e9),
]
PYOXIGRAPH = ("pyoxigraph",)
VALUES = [
    *(Target(kind.title, kind.title, PYOXIGRAPH, 1.5, slack=0.02) for kind in KINDS),
    Target(f"The shop's {len(SHOP)} queries, facts cached", "shop", PYOXIGRAPH, 1.5),
    Target("The same, first run", "shop first", PYOXIGRAPH, None),
    *(Target(f"Shop: {name}", f"shop: {name}", PYOXIGRAPH, 1.5, slack=0.02) for name in SHOP),
    *(Target(load.title, load.title, PYOXIGRAPH, 1.5) for load in LOADS),
]
EVERYDAY = [
    Target(f"{data}: {call.title}", f"{data}: {call.title}", ("oxrdflib",), call.most)
    for call in CALLS
    for data in DATA
]
REASONING = [
    Target(part.title, part.title, (workload.peer,), part.most, slack=part.slack)
    for workload in WORKLOADS
    for part in workload.parts
]
CLASSIFICATION = [
    *(Target(title, name, ("HermiT",), 1, ceiling=20) for name, title in ONTOLOGIES.items()),
    Target("OBO style, 100,000 classes", "obo", ("25,000 classes",), None),
    Target("The same, a class", "obo, a class", ("25,000 classes",), 1.5),
]
BRICKSCHEMA = ("brickschema",)
SHACL = [
    Target("Every fact about the building", "shacl building", BRICKSCHEMA, 1),
    Target("The facts about one entity", "shacl entity", BRICKSCHEMA, 0.1),
    Target("Every fact, under `owl-rl`", "shacl owl-rl", BRICKSCHEMA, None, "shacl building"),
]
REMOTE = [
    Target(shown, f"remote {name}{far}", ("in memory",), None, f"remote {name}")
    for name, title in (
        ("first", "Query 1, the first question"),
        ("selective", "Queries 1, 3 and 10 with new constants"),
        ("fourteen", "The 14 queries, first run"),
    )
    for shown, far in ((title, ""), ("The same, with 30 ms more for each request", ", far"))
]
SECTIONS = {
    "figures": TARGETS,
    "reasoning": REASONING,
    "classification": CLASSIFICATION,
    "shacl": SHACL,
    "values": VALUES,
    "everyday": EVERYDAY,
    "dump": DUMP,
    "remote": REMOTE,
    "large": LARGE,
}
"""By the mark that each has on the page."""


def tables(figures: Figures) -> dict[str, str]:
    """For the sections that have figures."""
    head = ["| Workload | This store | Beside | Ratio | Target |", "|---|--:|---|--:|---|"]
    lines = {mark: [_line(*row) for row in _rows(figures, each)] for mark, each in SECTIONS.items()}
    return {mark: "\n".join(head + rows) for mark, rows in lines.items() if rows}


def write_docs(figures: Figures) -> None:
    """Replace the marked parts of the page that these figures belong to, and no others."""
    page = DOCS / "performance.md"
    for mark, table in tables(figures).items():
        start, end = f"<!-- {mark} -->", f"<!-- /{mark} -->"
        (before, rest), method = page.read_text().split(start), _method(mark)
        page.write_text(
            before + "\n\n".join(filter(None, [start, table, method, end])) + rest.split(end)[1]
        )
        if mark == "figures":
            _plot(figures)


def _line(target: Target, ours: float | str, peers: dict, ratio: float | None) -> str:
    beside = ", ".join(f"{peer} {_shown(target, figure)}" for peer, figure in peers.items())
    is_missed = target.most and ratio and ratio * (1 - target.slack / ours) > target.most
    slack = f" + {_shown(target, target.slack)}" if target.slack else ""
    goal = f"≤ {target.most:g}{slack}{', **missed**' if is_missed else ''}" if target.most else ""
    if target.ceiling:
        below = f"< {_shown(target, target.ceiling)}{', **missed**' * (ours >= target.ceiling)}"
        goal = "; ".join(filter(None, [goal, below]))
    shown = f"{ratio:.0f}" if ratio and ratio >= 10 else f"{ratio:.2g}" if ratio else ""
    return f"| {target.title} | {_shown(target, ours)} | {beside} | {shown} | {goal} |"


def _rows(figures: Figures, targets: list[Target]):
    for target in targets:
        workload = target.peer_workload or target.workload
        peers = {
            peer: figures[workload, peer] for peer in target.peers if (workload, peer) in figures
        }
        ours = figures.get((target.workload, "rdfrr"))
        best = min((each for each in peers.values() if not isinstance(each, str)), default=None)
        if ours is not None:
            yield target, ours, peers, ours / best if best and not isinstance(ours, str) else None


def _shown(target: Target, figure: float | str) -> str:
    if isinstance(figure, str):
        return f"gave up ({figure})"
    if "peak memory" in target.title.lower():
        return f"{figure / 1e6:,.0f} MB"
    scale, unit = next((s, u) for s, u in ((1, "s"), (1e-3, "ms"), (0, "µs")) if figure >= s)
    return f"{figure / (scale or 1e-6):.3g} {unit}"


def _method(mark: str) -> str | None:
    if mark == "large":
        return None
    peers = {"figures": _PEERS, "dump": _PEERS[:1]}.get(mark, ())
    data = "the Lehigh benchmark's own data" if IS_PUBLIC and mark != "values" else "generated data"
    if mark == "reasoning":
        data, peers = "generated data and public ontologies", _PEERS[:1]
    if mark == "classification":
        data, peers = "public ontologies and a generated one", ("owlready2",)
    if mark == "shacl":
        data, peers = "public data", ("brickschema", "pyshifty")
    packages = ", ".join(f"{name} {version(name)}" for name in _PACKAGES + peers)
    machine = f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}"
    return f"Measured on {data}, with {machine}, {packages}."


def _plot(figures: Figures) -> None:
    from matplotlib.figure import Figure

    rows = [
        (target, ratio) for target, _, _, ratio in _rows(figures, TARGETS) if ratio and target.most
    ][::-1]
    figure = Figure(figsize=(9, 0.32 * len(rows) + 1), layout="constrained")
    axes, places = figure.subplots(), range(len(rows))
    colours = ["#2a7f62" if ratio <= target.most else "#c8553d" for target, ratio in rows]
    axes.barh(places, [ratio - 1 for _, ratio in rows], left=1, color=colours)
    axes.scatter(
        [target.most for target, _ in rows], places, marker="|", s=220, c="black", label="target"
    )
    axes.set_yticks(places, [f"{target.title} ({target.peers[0]})" for target, _ in rows])
    axes.set(xscale="log", xlabel="this store ÷ the best peer (less is better)")
    axes.axvline(1, color="grey", linewidth=0.8)
    axes.legend(loc="lower left")
    figure.savefig(DOCS / "performance.png", dpi=90)
