"""This store and its peers behind one interface. Each imports only its own packages."""

import gc
import re
import time
from collections.abc import Iterable, Sequence
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread
from typing import Any

Row = Sequence[Any]

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")


class System:
    def load(self, data: str, rules: str | None = None) -> None:
        """Get ready to answer from an N-Triples file. For a peer that includes materialising."""
        raise NotImplementedError

    def rows(self, query: str) -> Iterable[Row]:
        raise NotImplementedError

    def text(self, term: Any) -> str:
        return str(term)

    def run(self, queries: Sequence[str]) -> int:
        return sum(1 for query in queries for _ in self.rows(query))

    def load_and_run(self, data: str, queries: Sequence[str], rules: str | None = None) -> int:
        self.load(data, rules)
        return self.run(queries)

    def answers(self, queries: Sequence[str]) -> list[tuple[int, str]]:
        """For each query, the number of rows and a digest of them."""
        tables = (sorted("\t".join(map(self.text, row)) for row in self.rows(q)) for q in queries)
        return [(len(rows), sha256("\n".join(rows).encode()).hexdigest()) for rows in tables]

    def values(self, queries: Sequence[str]) -> list[tuple[int, str]]:
        """As `answers`, for a peer that respells literals. Under ORDER BY the order counts too.

        Under a LIMIT alone any rows will do, so only their number is compared.
        """
        found = []
        for query in queries:
            rows = ["\t".join(by_value(self.text(t)) for t in row) for row in self.rows(query)]
            compared = rows if "ORDER BY" in query else [] if "LIMIT" in query else sorted(rows)
            found.append((len(rows), sha256("\n".join(compared).encode()).hexdigest()))
        return found

    def cpu_time(self, method: str, *args: Any) -> float:
        """Of all threads."""
        start = time.process_time()
        getattr(self, method)(*args)
        return time.process_time() - start

    def wall_time(self, method: str, *args: Any) -> float:
        start = time.perf_counter()
        getattr(self, method)(*args)
        return time.perf_counter() - start

    def watched(self, method: str, *args: Any) -> tuple[float, Any, int]:
        """The seconds, the result, and the most memory that was not a file's, seen every 10 ms."""
        sizes, is_done = [], Event()

        def watch() -> None:
            while not is_done.wait(0.01):
                sizes.append(_memory("RssAnon"))

        Thread(target=watch, daemon=True).start()
        start = time.perf_counter()
        result = getattr(self, method)(*args)
        is_done.set()
        return time.perf_counter() - start, result, max([*sizes, _memory("RssAnon")])

    def peak_memory(self) -> int:
        """ru_maxrss would count the process that started this one."""
        return _memory("VmHWM")


def _memory(field: str) -> int:
    """In bytes. Linux only."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) * 1024


def by_value(text: str) -> str:
    """How far a quotient is worked out is left to each system."""
    return f"{float(text):.12e}" if _NUMBER.fullmatch(text) else text.replace("+00:00", "Z")


class _OnRdflib(System):
    graph: Any

    def rows(self, query: str) -> Iterable[Row]:
        return self.graph.query(query)

    def change(self, update: str) -> None:
        self.graph.update(update)


class Rdfrr(_OnRdflib):
    def __init__(self, directory: str | None = None, entailment: str = "owl-rl") -> None:
        from rdfrr_store import ReasoningStore

        self.store = ReasoningStore(directory, entailment=entailment)
        self.graph = self.store.graph()

    def start_again(self, directory: str | None) -> None:
        self.store.close()
        self.__init__(directory)
        gc.collect()  # or the old store is freed in the time of the new one

    def load(self, data: str, rules: str | None = None) -> None:
        self.store.load(data)
        if rules:
            self.store.add_rules(data=rules)

    def load_and_close(self, data: str) -> None:
        self.load(data)
        self.store.close()

    def open_and(self, directory: str, method: str, *args: Any) -> Any:
        self.store = type(self.store)(directory, read_only=True)
        self.graph = self.store.graph()
        return getattr(self, method)(*args)

    def add_clauses(self, file: str) -> None:
        self.store.add_rules(file)

    def forget(self, facts: bool = False) -> None:
        self.store.forget(facts)

    def pick_rows(self, queries: Sequence[str], number: int) -> None:
        tables = ((query, self.graph.query(query).bindings) for query in queries)
        self.picked = [(query, rows[number % len(rows)]) for query, rows in tables if rows]
        self.store.forget()

    def explain_rows(self) -> None:
        assert all(self.store.why(row, query=query) for query, row in self.picked)

    def write_closure(self, file: str) -> None:
        self.store.export(file)


class Oxrdflib(_OnRdflib):
    """No reasoning. Given a file with the closure, it is the materialised store."""

    def __init__(self) -> None:
        import oxrdflib
        import pyoxigraph
        import rdflib

        self.oxigraph = pyoxigraph.Store()
        store = oxrdflib.OxigraphStore(store=self.oxigraph)
        self.graph = rdflib.Graph(store, rdflib.graph.DATASET_DEFAULT_GRAPH_ID)

    def load(self, data: str, rules: str | None = None) -> None:
        self.oxigraph.bulk_load(path=data)


class Oxigraph(System):
    """No reasoning, and not through rdflib."""

    def __init__(self, directory: str | None = None) -> None:
        import pyoxigraph

        self.store = pyoxigraph.Store(directory)

    def start_again(self, directory: str | None) -> None:
        self.__init__(directory)

    def load(self, data: str, rules: str | None = None) -> None:
        self.store.bulk_load(path=data)

    def rows(self, query: str) -> Iterable[Row]:
        return self.store.query(query)

    def text(self, term: Any) -> str:
        return str(None if term is None else term.value)


class Reasonable(Oxrdflib):
    """It has no SPARQL, so its closure goes into oxrdflib."""

    def load(self, data: str, rules: str | None = None) -> None:
        import rdflib
        import reasonable

        reasoner = reasonable.PyReasoner()
        with TemporaryDirectory() as folder:  # it goes by the extension, and N-Triples is Turtle
            link = Path(folder, "data.ttl")
            link.symlink_to(Path(data).resolve())
            reasoner.load_file(str(link))
        self.graph += (t for t in reasoner.reason() if not isinstance(t[0], rdflib.Literal))


class Owlrl(_OnRdflib):
    def load(self, data: str, rules: str | None = None) -> None:
        import owlrl
        import rdflib

        closure = rdflib.Graph().parse(data)
        owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(closure)
        self.graph = Oxrdflib().graph  # rdflib's own engine would take longer than the reasoning
        self.graph += (t for t in closure if not isinstance(t[0], rdflib.Literal))


class Sparq(System):
    def __init__(self) -> None:
        import sparq

        self._load = sparq.Graph.load

    def load(self, data: str, rules: str | None = None) -> None:
        self.graph = self._load(data)
        self.graph.reason("owl")

    def change(self, update: str) -> None:
        """It cannot take a consequence back, so this flatters it on a removal."""
        self.graph.update(update)
        self.graph.reason("owl")

    def rows(self, query: str) -> Iterable[Row]:
        result = self.graph.query(query)
        names = result.vars
        return ([row.get(name) for name in names] for row in result)

    def text(self, term: Any) -> str:
        return str(term and term.value)


class Nemo(System):
    """`rules` is a whole program from `nemo_program`, with a relation for each query."""

    def __init__(self, queries: Sequence[str]) -> None:
        import nmo_python

        self._nemo = nmo_python
        self._relations = {query: f"answer{number}" for number, query in enumerate(queries)}

    def load(self, data: str, rules: str | None = None) -> None:
        program = f'@import triple :- ntriples {{ resource = "{data}" }} .\n{rules}'
        self._engine = self._nemo.NemoEngine(self._nemo.load_string(program))
        self._engine.reason()

    def rows(self, query: str) -> Iterable[Row]:
        return self._engine.result(self._relations[query])

    def text(self, term: Any) -> str:
        return str(term).strip('<>"')
