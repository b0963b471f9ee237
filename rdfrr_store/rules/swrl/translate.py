"""SWRL rules to rules."""

import warnings
from collections.abc import Iterable
from hashlib import blake2b

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.rules import FALSUM, Args, Rule
from rdfrr_store.logic.terms import Term, Var, literal
from rdfrr_store.logic.vocabulary import OWL, SWRL, Namespace
from rdfrr_store.rules.builder import Item, RuleBuilder, Use
from rdfrr_store.rules.builtin_modes import Body, has_lists
from rdfrr_store.rules.builtins import registry
from rdfrr_store.rules.builtins.internal import SKOLEM
from rdfrr_store.rules.builtins.signatures import SWRLB, text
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
from rdfrr_store.rules.swrl.formulas import EVAL, formula
from rdfrr_store.rules.swrl.ranges import require_in_range
from rdfrr_store.rules.swrl.undeclared import PointingAt, warn_of_undeclared

_QUERY_BUILTINS = (
    "<http://sqwrl.stanford.edu/ontologies/built-ins/3.4/sqwrl.owl#",
    "<http://swrl.stanford.edu/ontologies/built-ins/3.3/query.owl#",
)
_SWRLX = Namespace("http://swrl.stanford.edu/ontologies/built-ins/3.3/swrlx.owl#")
_MAKERS = (_SWRLX.makeOWLThing, _SWRLX.makeOWLIndividual, _SWRLX.createOWLThing)
_OWN_INVERSES = (SWRLB.booleanNot, SWRLB.unaryMinus, SWRLB.unaryPlus)


def translate(
    imps: Iterable[Term], describe: Describe, source: str, pointing_at: PointingAt | None
) -> list[Rule]:
    """The rules for the nodes of type swrl:Imp, but for those that are switched off.

    `pointing_at` is None if they were written with a `?` on each variable.
    """
    rules: list[Rule] = []
    written = [read_rule(node, describe, source) for node in imps if is_enabled(node, describe)]
    concluded = {arg for rule in written for each in rule.head for arg in each.args}
    for rule in written:
        place = f"{source}, rule {rule.name}"
        if rule.head and all(each.predicate.startswith(_QUERY_BUILTINS) for each in rule.head):
            message = f"{place}: an SQWRL query concludes nothing and is not run; ask it in SPARQL"
            warnings.warn(message, RdfrrWarning, stacklevel=1)
            continue
        if pointing_at:
            warn_of_undeclared(rule, describe, pointing_at, concluded, place)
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
        makers = [each for each in (*rule.body, *rule.head) if each.predicate in _MAKERS]
        for each in rule.body:
            if each not in things and each not in makers:
                self._condition(each)
        matched = {arg for each in self._body.atoms for arg in each.args}
        for each in makers:
            self._make(each, rule, matched)
        for each in things:  # true of every individual, so it matters only where it binds
            if isinstance(each.args[0], Var) and each.args[0] not in matched:
                self._condition(each)
        body = self._body.items()
        for each in rule.head:
            if each not in makers:
                self._conclusion(each, body)
        if not rule.head:
            self._builder.conclude([FALSUM], body)

    def _make(self, maker: SwrlAtom, rule: SwrlRule, matched: set[Term]) -> None:
        """A new individual for each binding of the other arguments, unless there is one."""
        if not maker.args:
            raise self._builder.error(f"the builtin {maker.predicate} needs an argument")
        new, *others = self._arguments(maker)
        if isinstance(new, Var) and new not in matched:
            matched.add(new)
            identity = f"{new} in {rule.body} -> {rule.head}"
            mark = blake2b(identity.encode(errors="surrogatepass"), digest_size=6).hexdigest()
            self._body.call(SKOLEM, literal(mark), *others, new)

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
            raise self._builder.error(registry.unknown(name))
        if operation is EVAL and args[1:]:
            args = (*args[:2], self._variables_of_formula(*args[1:]), *args[2:])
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

    def _variables_of_formula(self, written: Term, *args: Term) -> Term:
        """A formula calls its arguments by their names in the rule."""
        names = tuple(each.name if isinstance(each, Var) else "?" for each in args)
        try:
            if not isinstance(written, Var):
                formula(text(written) or "", names)
        except ValueError as error:
            raise self._builder.error(f"the formula {written[:200]}: {error}") from None
        return literal(" ".join(names))

    def _arguments(self, of: SwrlAtom) -> Args:
        return tuple([arg if isinstance(arg, str) else self._list(arg) for arg in of.args])

    def _list(self, members: Args) -> Term:
        value = self._builder.variable()
        self._body.call(MAKE, *members, value)
        return value
