"""SWRL rules to rules."""

import warnings
from collections.abc import Iterable

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.rules import FALSUM, Args, Rule
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWL, SWRL
from rdfrr_store.rules.builder import Item, RuleBuilder, Use
from rdfrr_store.rules.builtin_modes import Body, has_lists
from rdfrr_store.rules.builtins import registry
from rdfrr_store.rules.builtins.signatures import SWRLB
from rdfrr_store.rules.rif.builtins.lists import MAKE
from rdfrr_store.rules.swrl import different
from rdfrr_store.rules.swrl.atoms import (
    Describe,
    Nodes,
    SwrlAtom,
    SwrlRule,
    is_enabled,
    read_rule,
)
from rdfrr_store.rules.swrl.builtin_parts import PARTS
from rdfrr_store.rules.swrl.classes import Classes
from rdfrr_store.rules.swrl.ranges import require_in_range

_QUERY_BUILTINS = (
    "<http://sqwrl.stanford.edu/ontologies/built-ins/3.4/sqwrl.owl#",
    "<http://swrl.stanford.edu/ontologies/built-ins/3.3/query.owl#",
)
_OWN_INVERSES = (SWRLB.booleanNot, SWRLB.unaryMinus, SWRLB.unaryPlus)


def translate(imps: Iterable[Term], describe: Describe, source: str) -> list[Rule]:
    """The rules for the nodes of type swrl:Imp, but for those that are switched off."""
    rules: list[Rule] = []
    for node in imps:
        if not is_enabled(node, describe):
            continue
        rule = read_rule(node, describe, source)
        place = f"{source}, rule {rule.name}"
        if rule.head and all(each.predicate.startswith(_QUERY_BUILTINS) for each in rule.head):
            message = f"{place}: an SQWRL query concludes nothing and is not run; ask it in SPARQL"
            warnings.warn(message, RdfrrWarning, stacklevel=1)
            continue
        builder = RuleBuilder(place, None, f"{source} {rule}")
        _Translation(builder, Nodes(describe, place)).conclude(rule)
        rules += builder.rules
    return list(dict.fromkeys(rules))


class _Translation:
    def __init__(self, builder: RuleBuilder, nodes: Nodes) -> None:
        self._builder = builder
        self._nodes = nodes
        self._classes = Classes(builder, nodes)
        self._body = Body(builder)

    def conclude(self, rule: SwrlRule) -> None:
        things = [each for each in rule.body if each[:2] == (SWRL.ClassAtom, OWL.Thing)]
        for each in rule.body:
            if each not in things:
                self._condition(each)
        matched = {arg for each in self._body.atoms for arg in each.args}
        for each in things:  # true of every individual, so it matters only where it binds
            if isinstance(each.args[0], Var) and each.args[0] not in matched:
                self._condition(each)
        body = self._body.items()
        for each in rule.head:
            self._conclusion(each, body)
        if not rule.head:
            self._builder.conclude([FALSUM], body)

    def _conclusion(self, head: SwrlAtom, body: list[Item]) -> None:
        if head.kind in (SWRL.BuiltinAtom, SWRL.DataRangeAtom):
            raise self._builder.error(f"{head} cannot be concluded: it can only be in the body")
        args = self._arguments(head)
        if head.kind == SWRL.ClassAtom:
            self._classes.conclude(head.predicate, args[0], body)
        else:
            self._builder.conclude([self._classes.link(args[0], head.predicate, args[1])], body)
        if has_lists(body):
            self._builder.conclude_lists(args, body)

    def _condition(self, condition: SwrlAtom) -> None:
        kind, predicate, _ = condition
        body, args = self._body, self._arguments(condition)
        if kind == SWRL.BuiltinAtom:
            self._builtin(predicate, args)
        elif kind == SWRL.DataRangeAtom:
            require_in_range(predicate, args[0], body, self._nodes)
        elif kind == SWRL.ClassAtom:
            body.atoms.append(self._classes.condition(predicate, args[0]))
        elif predicate == OWL.differentFrom:
            body.atoms.append(different.different(*args))
            self._builder.rules += different.RULES
        else:
            body.atoms.append(self._classes.link(args[0], predicate, args[1]))

    def _builtin(self, name: Term, args: Args) -> None:
        """SWRL has the result of a function first. A relation keeps its order."""
        operation = registry.find(name)
        if operation is None:
            raise self._builder.error(f"unknown builtin {name}")
        if len(args) - operation.is_function not in operation.inputs:
            raise self._builder.error(f"the builtin {name} cannot take {len(args)} argument(s)")
        if name == SWRLB.equal:
            self._body.equate(*args)
        ways = [[Use(operation, (*args[1:], args[0]) if operation.is_function else args)]]
        if name in _OWN_INVERSES:
            ways.append([Use(operation, args)])
        elif name in PARTS:
            whole, *parts = args
            taken = [Use(get, (whole, part)) for get, part in zip(PARTS[name], parts, strict=False)]
            ways.append(taken)
        self._body.compute(*ways)

    def _arguments(self, of: SwrlAtom) -> Args:
        return tuple([arg if isinstance(arg, str) else self._list(arg) for arg in of.args])

    def _list(self, members: Args) -> Term:
        value = self._builder.variable()
        self._body.call(MAKE, *members, value)
        return value
