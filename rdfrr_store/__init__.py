"""An rdflib store that answers with what RDFS, OWL 2 RL and your rules entail, at query time."""

from importlib import import_module
from typing import TYPE_CHECKING

from rdfrr_store.errors import (
    InconsistencyError,
    LimitExceeded,
    OptionError,
    ParseError,
    QueryError,
    RdfrrError,
    RdfrrWarning,
    RemoteError,
    RuleError,
    StorageError,
)
from rdfrr_store.limits import Limits
from rdfrr_store.rules.builtins.registry import register_builtin
from rdfrr_store.sparql.results import Answer
from rdfrr_store.storage.remote.settings import Remote
from rdfrr_store.store.reasoning_store import ReasoningStore

if TYPE_CHECKING:
    from rdfrr_store.clauses.prove import Outcome
    from rdfrr_store.dl.findings import Finding, Instances, Responsible
    from rdfrr_store.dl.hierarchy import Hierarchy
    from rdfrr_store.explain.proof import Proof, ProofStep
    from rdfrr_store.explain.report import Conflict, Report, UnusedAxiom
    from rdfrr_store.explain.verify import Verdict
    from rdfrr_store.explain.why_not import WhyNot
    from rdfrr_store.sparql.plan import Plan

    __version__: str
else:

    def __getattr__(name: str) -> object:
        """These are imported when they are first named, so that a short program starts sooner."""
        if name == "__version__":
            return import_module("importlib.metadata").version("rdfrr-store")
        for module, names in _RESULTS.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, "__version__"})


_RESULTS = {
    "clauses.prove": ("Outcome",),
    "dl.findings": ("Finding", "Instances", "Responsible"),
    "dl.hierarchy": ("Hierarchy",),
    "explain.proof": ("Proof", "ProofStep"),
    "explain.report": ("Conflict", "Report", "UnusedAxiom"),
    "explain.verify": ("Verdict",),
    "explain.why_not": ("WhyNot",),
    "sparql.plan": ("Plan",),
}

__all__ = [
    "Answer",
    "Conflict",
    "Finding",
    "Hierarchy",
    "InconsistencyError",
    "Instances",
    "LimitExceeded",
    "Limits",
    "OptionError",
    "Outcome",
    "ParseError",
    "Plan",
    "Proof",
    "ProofStep",
    "QueryError",
    "RdfrrError",
    "RdfrrWarning",
    "ReasoningStore",
    "Remote",
    "RemoteError",
    "Report",
    "Responsible",
    "RuleError",
    "StorageError",
    "UnusedAxiom",
    "Verdict",
    "WhyNot",
    "register_builtin",
]
