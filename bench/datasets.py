"""The files that the systems load: plain N-Triples, which all of them read."""

import gzip
import re
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pyoxigraph as ox

from bench import shapes, university, values
from bench.systems import Rdfrr
from bench.worker import Worker
from rdfrr_store import ReasoningStore
from tests.suites import SUITES

QUERIES = Path(__file__).parents[1] / "queries" / "university"
FOURTEEN = [path.read_text() for path in sorted(QUERIES.glob("*.rq"))]
IS_PUBLIC = (SUITES / "lubm").is_dir()
"""Whether the Lehigh benchmark's own data is at hand. If not, the generator stands in."""

_folder = TemporaryDirectory(prefix="rdfrr-bench-")


def with_new_constants(department: int) -> list[str]:
    """Queries 1, 3 and 10, for seven courses or professors of a department."""
    return [
        FOURTEEN[query]
        .replace("Department0", f"Department{department}")
        .replace("Course0", f"Course{number}")
        .replace("Professor0", f"Professor{number}")
        for query in (0, 2, 9)
        for number in range(7)
    ]


def scratch(name: str) -> Path:
    return Path(_folder.name) / name


@cache
def converted(name: str, *files: Path) -> str:
    store = ReasoningStore()
    for file in files:
        store.load(file)
    store.export(scratch(f"{name}.nt"), inferred=False)
    return str(scratch(f"{name}.nt"))


def ontology(public: bool = IS_PUBLIC) -> str:
    file = SUITES / "lubm" / "univ-bench.owl" if public else QUERIES / "ontology.ttl"
    return converted(f"ontology-{public}", file)


@cache
def lubm(size: int, departments: int | None = None, public: bool = IS_PUBLIC) -> str:
    path = scratch(f"lubm-{size}-{departments}-{public}.nt")
    with path.open("w") as file:
        file.write(Path(ontology(public)).read_text())
        if public:
            file.write(
                gzip.decompress((SUITES / "lubm" / f"lubm{size}.nt.gz").read_bytes()).decode()
            )
        else:
            file.writelines(university.lines(size, departments))
    return str(path)


@cache
def with_blank_students(data: str) -> str:
    """Each graduate student is a blank node."""
    file, labels = Path(data.replace(".nt", "-blank.nt")), dict[str, int]()

    def blank(student: re.Match[str]) -> str:
        return f"_:s{labels.setdefault(student[0], len(labels))}"

    file.write_text(re.sub(r"<[^>]*/GraduateStudent\d+>", blank, Path(data).read_text()))
    return str(file)


@cache
def closure(data: str) -> str:
    """For the materialised store. The peers that reason check it, by giving the same answers."""
    worker, file = Worker(Rdfrr), data.replace(".nt", "-closure.nt")
    worker.load(data)
    worker.write_closure(file)
    worker.close()
    return file


@cache
def with_values(name: str, *args: object, syntax: str = "Turtle") -> str:
    """Some data of `values`. In a syntax for quads it is in a named graph."""
    extension = {"Turtle": "ttl", "TriG": "trig", "N-Triples": "nt", "N-Quads": "nq"}[syntax]
    path = scratch("-".join([name, *map(str, args)]) + f".{extension}")
    text = "\n".join(getattr(values, name)(*args)) + "\n"
    text = values.PREFIXES + (f":graph {{\n{text}}}\n" if syntax in ("TriG", "N-Quads") else text)
    if syntax in ("Turtle", "TriG"):
        path.write_text(text)
    else:
        ox.serialize(ox.parse(text, ox.RdfFormat.TRIG), path)
    return str(path)


@cache
def shape(name: str, *sizes: int) -> str:
    path = scratch(f"{name}-{sizes}.nt".replace(" ", ""))
    path.write_text(shapes.as_ntriples(getattr(shapes, name)(*sizes)))
    return str(path)
