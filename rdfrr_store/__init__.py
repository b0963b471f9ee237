"""An rdflib store that answers with what RDFS, OWL 2 RL and your rules entail, at query time."""

from rdfrr_store.errors import LimitExceeded, ParseError, RdfrrError, RdfrrWarning
from rdfrr_store.limits import Limits
from rdfrr_store.rules.builtins.registry import register_builtin
from rdfrr_store.storage.remote.settings import Remote
from rdfrr_store.store.reasoning_store import ReasoningStore

__all__ = [
    "LimitExceeded",
    "Limits",
    "ParseError",
    "RdfrrError",
    "RdfrrWarning",
    "ReasoningStore",
    "Remote",
    "register_builtin",
]
