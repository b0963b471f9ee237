"""Builtins by IRI: the standard ones, and those that users register."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from difflib import get_close_matches
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from typing import Any, TypeVar, cast

from rdflib.store import Store
from rdflib.term import Literal, Node

from rdfrr_store.errors import OptionError, RuleError
from rdfrr_store.limits import meter
from rdfrr_store.logic import percent
from rdfrr_store.logic.rules import Args, Given
from rdfrr_store.logic.terms import Term, iri
from rdfrr_store.logic.vocabulary import OWN
from rdfrr_store.rules.builtins.operation import Operation
from rdfrr_store.syntax.nodes import from_node, to_node

ENTRY_POINTS = "rdfrr_store.builtins"

F = TypeVar("F", bound=Callable[..., Any])

# A module is imported when a rule first uses its namespace. Each has `OPERATIONS`.
_MODULES = {
    "<http://www.w3.org/2000/10/swap/math#": "n3.builtins.math",
    "<http://www.w3.org/2000/10/swap/string#": "n3.builtins.strings",
    "<http://www.w3.org/2000/10/swap/list#": "n3.builtins.lists",
    "<http://www.w3.org/2000/10/swap/time#": "n3.builtins.times",
    "<http://www.w3.org/2000/10/swap/log#": "n3.builtins.log",
    "<http://www.w3.org/2000/10/swap/crypto#": "n3.builtins.crypto",
    "<http://www.w3.org/2003/11/swrlb#": "swrl.builtins",
    "<http://swrl.stanford.edu/ontologies/built-ins/3.4/swrlm.owl#": "swrl.formulas",
    "<http://www.w3.org/2007/rif-builtin-function#": "rif.builtins.catalog",
    "<http://www.w3.org/2007/rif-builtin-predicate#": "rif.builtins.catalog",
    "<urn:x-rdfrr:xpath:swrlb:": "swrl.builtins",
    "<urn:x-rdfrr:xpath:": "rif.builtins.catalog",
    "<urn:x-rdfrr:shacl:": "shacl.builtins",
    OWN[""][:-1]: "builtins.internal",
}
# Those of our own whose IRI ends in a parameter. Each module has `with_parameter`.
_FAMILIES = {
    "list": "builtins.internal",
    "expression": "sparql.builtin",
    "spread": "builtins.list_arguments",
}
_RESERVED = (
    *_MODULES,
    "<http://www.w3.org/2000/10/swap/os#",
    "<http://www.w3.org/2000/10/swap/graph#",
    "<http://www.w3.org/2000/10/swap/file#",
    "<http://eulersharp.sourceforge.net/2003/03swap/log-rules#",
    "<http://eulersharp.sourceforge.net/2003/03swap/prolog#",
)

_registered: dict[Term, Operation] = {}
generation = 0
"""Grows with each registration, which can change what a stored rule set means."""


def register_builtin(name: str, modes: str | Sequence[str]) -> Callable[[F], F]:
    """Make a Python function a builtin of every rule language, under the IRI `name`.

    Each mode has a letter for each argument: `b` if it has to be bound, `f` if it may be free. The
    function gets an rdflib term for each bound argument and None for each free one. It returns or
    yields the matching rows, each with all the arguments. If none is free, True or False will do.
    It must give the same rows whenever it is asked, because answers are remembered.

    Examples:
        >>> from rdflib import Literal
        >>> from rdfrr_store import register_builtin
        >>> @register_builtin("http://example.org/backwards", "bf")
        ... def backwards(text, _):
        ...     yield text, Literal(text[::-1])
        >>> store.add_rules(name="alias", data='''
        ...     PREFIX : <http://example.org/>
        ...     { "rex" :backwards ?name } => { :rex :alias ?name } .
        ... ''')
        'alias'
        >>> store.query('ASK { :rex :alias "xer" }').askAnswer
        True
    """
    patterns = [modes] if isinstance(modes, str) else list(modes)
    if len(set(map(len, patterns))) != 1 or any(not p or p.strip("bf") for p in patterns):
        raise OptionError(f"modes must be of one length and of b and f, as 'bbf', not {modes!r}")
    term, width = iri(str(name)), len(patterns[0])
    required = tuple(tuple(i for i, letter in enumerate(p) if letter == "b") for p in patterns)

    def register(function: F) -> F:
        global generation

        def solve(rows: Sequence[Given]) -> Iterator[Args]:
            return (found for row in rows for found in _call(function, term, row))

        _registered[term] = Operation(term, range(width, width + 1), solve, modes=required)
        generation += 1
        return function

    return register


def find(name: Term) -> Operation | None:
    _load_entry_points()
    if name in _registered:
        return _registered[name]
    module = next((module for start, module in _MODULES.items() if name.startswith(start)), None)
    if name in OWN and ":" in (parameterised := OWN.local_name(name)):
        kind, _, parameter = parameterised.partition(":")
        family = (
            import_module(f"rdfrr_store.rules.{_FAMILIES[kind]}") if kind in _FAMILIES else None
        )
        return (
            cast(Operation, family.with_parameter(percent.decoded(parameter))) if family else None
        )
    return _operations(module).get(name) if module else None


def unknown(name: Term) -> str:
    """The reason for refusing it, with the builtin that was probably meant."""
    from rdfrr_store.syntax.near_misses import likely_fix

    space = next((start for start in _MODULES if name.startswith(start)), "")
    others = _operations(_MODULES[space]) if space else {}
    known = [each.removeprefix(space) for each in others if each.startswith(space)]
    close = get_close_matches(name[len(space) :], known, 1, 0.75)
    fix = likely_fix(name) or "".join(f"; did you mean {space}{each}?" for each in close)
    return f"unknown builtin {name}{fix}"


def names_under(start: str) -> list[Term]:
    """Of the standard builtins whose IRI begins so."""
    modules = (module for namespace, module in _MODULES.items() if namespace.startswith(start))
    return [name for module in modules for name in _operations(module)]


def is_reserved(name: Term) -> bool:
    """Whether the IRI is in a namespace of builtins, so that it cannot be a plain predicate."""
    return name.startswith(_RESERVED)


def is_registered(name: Term) -> bool:
    _load_entry_points()
    return name in _registered


@cache
def _operations(module: str) -> dict[Term, Operation]:
    return {each.iri: each for each in import_module(f"rdfrr_store.rules.{module}").OPERATIONS}


@cache
def _load_entry_points() -> None:
    """Importing an entry point registers its builtins."""
    for entry in entry_points(group=ENTRY_POINTS):
        entry.load()


def _call(function: Callable[..., Any], name: Term, row: Given) -> Iterable[Args]:
    meter().check_time()
    result = function(*(term and to_node(term, _NO_FORMULAS) for term in row))
    if result is True and None not in row:
        yield cast(Args, row)
        return
    for found in [result] if isinstance(result, Node) or result is True else result or ():
        if not isinstance(found, tuple | list) or len(found) != len(row) or None in found:
            raise RuleError(
                f"the builtin {name} has to give rows of {len(row)} terms, not {found!r}"
            )
        yield tuple(map(_as_term, found))


def _as_term(value: object) -> Term:
    return from_node(value if isinstance(value, Node) else Literal(value))


_NO_FORMULAS = Store()
