"""One request, with the knowledge base that it is put to and the options that it chose."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from time import time_ns
from typing import Any, cast

from rdflib import Graph
from starlette.requests import Request

from rdfrr_store.entailment.regime import Regime
from rdfrr_store.errors import unknown
from rdfrr_store.limits import metered
from rdfrr_store.server.kept import KeptRuns
from rdfrr_store.server.parameters import QUERY_DATASET, UPDATE_DATASET, Parameters
from rdfrr_store.server.policy import Policy
from rdfrr_store.server.refusal import Refusal
from rdfrr_store.server.workers import Job, Workers
from rdfrr_store.sparql.results import Answer
from rdfrr_store.storage.prefixes import STANDARD
from rdfrr_store.store.reasoning_store import ReasoningStore
from rdfrr_store.syntax.sparql.algebra import Modify, Query, Update
from rdfrr_store.syntax.sparql.query import parse_query
from rdfrr_store.syntax.sparql.update import parse_update


@dataclass
class Version:
    """Tells a page that what it knows of the store is out of date. It grows at a restart too."""

    number: int = field(default_factory=lambda: time_ns() // 1_000)


@dataclass(frozen=True, kw_only=True)
class Served:
    """
    Attributes:
        graph: The default graph of the endpoint.
        is_graph_chosen: Whether a check or a why-not keeps to that graph, or looks at each.
        options: Those of `Graph.query` that no request can change.
        warnings: Those about the data or the rules that were given since the start.
    """

    store: ReasoningStore
    graph: Graph
    is_graph_chosen: bool
    entailment: str
    options: Mapping[str, Any]
    warnings: deque[str]
    version: Version = field(default_factory=Version)
    runs: KeptRuns = field(default_factory=KeptRuns)

    @property
    def chosen_graph(self) -> Graph | None:
        return self.graph if self.is_graph_chosen else None


class Call:
    def __init__(
        self,
        request: Request,
        parameters: Parameters,
        served: Served,
        policy: Policy,
        workers: Workers,
    ) -> None:
        self.request, self.parameters = request, parameters
        self.served, self.policy, self.workers = served, policy, workers
        self.job = Job(_seconds(parameters.optional("timeout"), policy))
        self.entailment = Regime(parameters.optional("entailment") or served.entailment).entailment
        self.options = {
            **served.options,
            "entailment": self.entailment,
            "rules": _rule_sets(parameters),
            "axiomatic": _truth(parameters, "axiomatic"),
            "timeout": self.job.seconds,
        }
        self.endpoint = f"{request.base_url}sparql"
        """Also the base of relative IRIs."""

    def prefixes(self) -> dict[str, str]:
        return STANDARD | self.served.store._knowledge.namespaces()

    def query(self) -> Query:
        """The dataset of the request takes the place of the query's own."""
        self._refuse(UPDATE_DATASET, "a query")
        with metered(self.served.store._knowledge.options.limits):
            query = parse_query(self.parameters.required("query"), self.prefixes(), self.endpoint)
        return replace(query, dataset=self.parameters.dataset(QUERY_DATASET) or query.dataset)

    def update(self) -> Update:
        self._refuse(("query", *QUERY_DATASET), "an update")
        update = parse_update(self.parameters.required("update"), self.prefixes(), self.endpoint)
        if (dataset := self.parameters.dataset(UPDATE_DATASET)) is None:
            return update
        if any(isinstance(o, Modify) and (o.dataset or o.with_graph) for o in update.operations):
            raise Refusal(400, f"an update with USING or WITH cannot take {UPDATE_DATASET[0]} too")
        operations = (
            replace(o, dataset=dataset) if isinstance(o, Modify) else o for o in update.operations
        )
        return replace(update, operations=tuple(operations))

    def answer(self, query: Query, **instead: Any) -> Answer:
        return cast(Answer, self.served.graph.query(cast(Any, query), **self.options | instead))

    def gathered(self, pieces: Iterable[bytes]) -> bytes:
        """A response is complete before it is sent, so that no limit can cut it short."""
        content, most = bytearray(), self.policy.response_bytes
        for piece in pieces:
            self.job.check()
            content += piece
            if len(content) > most:
                raise Refusal(
                    422,
                    f"the result is past the limit of {most:,} bytes: ask for less, as with "
                    "LIMIT, or raise the server's --response-bytes",
                )
        return bytes(content)

    def _refuse(self, names: Iterable[str], what: str) -> None:
        for name in names:
            if any(self.parameters.getlist(name)):
                raise Refusal(400, f"the parameter {name} does not go with {what}")


def _seconds(text: str | None, policy: Policy) -> float:
    """To clients that were written for other servers, 0 is no limit of their own."""
    try:
        if (seconds := float(text or 0)) >= 0:
            return min(seconds or policy.timeout, policy.timeout)
    except ValueError:
        pass
    raise Refusal(400, f"timeout takes a positive number of seconds or 0, not {text!r}")


def _rule_sets(parameters: Parameters) -> list[str] | None:
    """`rules=` with no name asks for none, and no `rules` at all for every one."""
    return list(filter(None, parameters.getlist("rules"))) if "rules" in parameters else None


def _truth(parameters: Parameters, name: str) -> bool | None:
    text = parameters.optional(name)
    if text and text not in ("true", "false"):
        raise unknown(f"value of {name}", text, ("true", "false"))
    return text == "true" if text else None
