"""The statements on the side of an N3 rule that has to hold, as conditions."""

import warnings
from collections.abc import Iterable, Sequence

from rdfrr_store.errors import ParseError, RdfrrWarning
from rdfrr_store.logic.rules import Args, Summary, atom
from rdfrr_store.logic.terms import Term, Var, is_iri
from rdfrr_store.logic.vocabulary import LOG, RDF, TRUE
from rdfrr_store.rules import private_iris
from rdfrr_store.rules.builder import Item, RuleBuilder, Use, variables_in
from rdfrr_store.rules.builtins import internal, registry
from rdfrr_store.rules.builtins.list_arguments import on_one_list
from rdfrr_store.rules.builtins.operation import Operation
from rdfrr_store.rules.builtins.signatures import FUNC, PRED
from rdfrr_store.rules.folds import collecting
from rdfrr_store.rules.n3 import refusals, rephrased
from rdfrr_store.rules.n3.builtins import lists as n3_list
from rdfrr_store.rules.n3.statements import variables_of
from rdfrr_store.syntax.n3.grammar import Formula, Node, Statement

_LOCAL = (LOG.notIncludes, LOG.collectAllIn, LOG.forAllIn)
"""A variable that occurs only inside these is their own."""
_SCOPED = (LOG.includes, *_LOCAL)


class Conditions:
    def __init__(self, builder: RuleBuilder, matched: Iterable[Var] = ()) -> None:
        self._builder = builder
        self._matched = set(matched)
        self.ignored: list[ParseError] = []

    def items(self, statements: Sequence[Statement], outside: Iterable[Var] = ()) -> list[Item]:
        """`outside` are the variables that something else binds."""
        statements, items = list(map(rephrased.in_standard_words, statements)), list[Item]()
        statements = rephrased.by_the_calendar(statements, self._builder.variable)
        known = {*outside, *variables_of(*(each for each in statements if each[1] not in _LOCAL))}
        for subject, predicate, _ in statements:
            if predicate == LOG.collectAllIn and isinstance(subject, tuple):
                known.update(variables_of(subject[2:]))
        self._matched.update(variables_of(*(s for s in statements if not is_builtin(s[1]))))
        for statement in statements:
            if statement[1] in _SCOPED:
                others = [each for each in statements if each[1] not in _SCOPED]
                self._scoped(statement, set(variables_of(*others)), known, items)
            else:
                self._condition(statement, items)
        return items

    def arguments(self, subject: Node, items: list[Item]) -> Args:
        members = subject if isinstance(subject, tuple) else (subject,)
        return tuple([self._value(each, items) for each in members])

    def _scoped(
        self, statement: Statement, matched: set[Var], known: set[Var], items: list[Item]
    ) -> None:
        """The only scope is the graph itself. Any term that is bound to nothing stands for it."""
        builder, (subject, predicate, object_) = self._builder, statement
        is_last = predicate in (LOG.collectAllIn, LOG.forAllIn)
        scope, about = (object_, subject) if is_last else (subject, object_)
        if isinstance(scope, Formula) or (isinstance(scope, Var) and scope in matched):
            raise builder.error(
                f"{predicate} on a quoted formula is not supported, only on the graph"
            )
        if isinstance(scope, str) and is_iri(scope):
            message = (
                f"{builder.origin}: {predicate} looks at the graph that is asked, and not at "
                f"{scope}; write [] in its place if that is meant"
            )
            warnings.warn(message, RdfrrWarning, stacklevel=1)
        match about:
            case Formula(inner) if predicate == LOG.includes:
                items += self.items(inner, known)
            case Formula(inner) if predicate == LOG.notIncludes:
                items.append(builder.negation(self.items(inner, known), known))
            case (Formula(where), Formula() as then) if predicate == LOG.forAllIn:
                exception = [*where, (scope, LOG.notIncludes, then)]
                items.append(builder.negation(self.items(exception, known), known))
            case (each, Formula(inner), result) if predicate == LOG.collectAllIn:
                self._collected(each, inner, result, known, items)
            case _:
                raise builder.error(f"{predicate} needs a formula, {{ ... }}, written in its place")

    def _collected(
        self, each: Node, inner: list[Statement], result: Node, known: set[Var], items: list[Item]
    ) -> None:
        """A member for each match, also where two differ only in what a blank node stands for,
        or in the position in a list. Those of list:iterate keep their order."""
        builder, body = self._builder, self.items(inner, known)
        member = self._value(each, body)
        keys = [variable for variable in variables_in(body) if variable in known]
        named = (v for v in variables_in(body) if v not in known and not v.is_anonymous)
        released = builder.helper("matches", (*keys, member, *named)), body
        aside = Conditions(builder.aside(), self._matched)
        if (matches := rephrased.with_positions(inner, aside._builder.variable)) != inner:
            body = aside.items(matches, known)
            member = aside._value(each, body)
        written = set(variables_of(*matches)) - known
        others = [variable for variable in variables_in(body) if variable in written]
        ranks = [variable for variable in rephrased.counters(inner) if variable in others]
        rows = released[0]._replace(args=(*keys, member, *dict.fromkeys([*ranks, *others])))
        builder.define(rows, body)
        builder.note_released_form(*released)
        fold = collecting(len(keys), len(rows.args), len(ranks))
        args = *keys, self._value(result, items)
        items.append(Summary(rows.relation, args, fold, builder.origin))

    def _condition(self, statement: Statement, items: list[Item]) -> None:
        builder, (subject, predicate, object_) = self._builder, statement
        name = predicate if isinstance(predicate, str) else ""
        operation = n3_list.ON_CELLS.get(name) if isinstance(subject, tuple) else None
        if private_iris.is_predicate(name):
            items.append(private_iris.condition(name, self.arguments(subject, items), builder))
        elif name in (LOG.equalTo, LOG.notEqualTo) and tuple in (type(subject), type(object_)):
            self._comparison_of_lists(statement, items)
        elif operation := operation or registry.find(name):
            self._builtin(operation, subject, object_, items)
        elif reason := refusals.why_refused(name):
            raise builder.error(reason)
        else:
            self._ignore(refusals.why_not_matched(name))
            s, p, o = (self._pattern(node, items) for node in statement)
            items.append(atom(s, p, o))

    def _comparison_of_lists(self, statement: Statement, items: list[Item]) -> None:
        """A variable that a triple binds may be the head of a list in the data."""
        builder, sides = self._builder, [self._value(each, items) for each in statement[::2]]
        values = [builder.as_list_value(v, items) if v in self._matched else v for v in sides]
        if statement[1] == LOG.equalTo:
            items.append(Use(internal.IDENTICAL, tuple(values)))
            return
        inner = [item for item in items if set(item.args[1:]) & (set(values) - set(sides))]
        items[:] = [item for item in items if item not in inner]
        items.append(builder.negation([*inner, Use(internal.IDENTICAL, tuple(values))], sides))

    def _builtin(
        self, operation: Operation, subject: Node, object_: Node, items: list[Item]
    ) -> None:
        operation, args = _call(operation, subject, object_)
        builder, inputs = self._builder, len(args) - operation.is_function
        if not operation.is_function and object_ != TRUE and args in ((subject,), subject):
            self._ignore(f"{operation.iri} is a test, so its object has to be true")
        reasons = list(refusals.why_never_holds(operation, args))
        last = [self._value(args[-1], items)] if args else []
        values = [*(self._value(each, items) for each in args[:-1]), *last]
        if operation.is_function and inputs not in operation.inputs:
            reasons.append(f"{operation.iri} cannot take {inputs} argument(s)")
            items.append(builder.helper("never", values))
        else:
            items += builder.call(operation, values)
        for reason in reasons[:1]:
            if operation.is_function:  # the W3C's tests want this to be false, and no error
                message = f"{builder.origin}: {reason}, so the rule never fires"
                warnings.warn(message, RdfrrWarning, stacklevel=1)
            else:
                self._ignore(reason)

    def _ignore(self, reason: str | None) -> None:
        self.ignored += [self._builder.error(reason)] if reason else []

    def _value(self, node: Node, items: list[Item]) -> Term:
        """An argument of a builtin."""
        if isinstance(node, tuple):
            return self._builder.list_value([self._value(each, items) for each in node], items)
        return self._pattern(node, items)

    def _pattern(self, node: Node, items: list[Item]) -> Term:
        """A term of a triple pattern. A list is written as its cells."""
        if isinstance(node, Formula):
            raise self._builder.error("a quoted formula in a condition is not supported")
        if isinstance(node, str):
            return private_iris.from_written(node)
        rest = RDF.nil
        for member in reversed(node):
            cell, first = self._builder.variable(), self._pattern(member, items)
            items += atom(cell, RDF.first, first), atom(cell, RDF.rest, rest)
            rest = cell
        return rest


def is_builtin(predicate: Node) -> bool:
    return predicate in _SCOPED or (isinstance(predicate, str) and bool(registry.find(predicate)))


def _call(operation: Operation, subject: Node, object_: Node) -> tuple[Operation, tuple[Node, ...]]:
    """A function takes its inputs as a list, unless it has one. The object is its result.

    So is the last argument of a relation, unless it has one: then the object is `true`.
    RIF's builtins may also have all their inputs in a list, as EYE wants them.
    """
    inputs, name = operation.inputs, operation.iri
    if isinstance(subject, tuple) and len(subject) in inputs:
        if name in PRED and (object_ == TRUE or not operation.list_inputs(0)):
            return operation, subject
        if name in FUNC and (not operation.list_inputs(0) or not isinstance(subject[0], str)):
            return operation, (*subject, object_)
    in_subject = inputs if operation.is_function else range(inputs.start - 1, inputs.stop - 1)
    if in_subject == range(1):
        return operation, (subject,)
    if in_subject != range(1, 2) and isinstance(subject, tuple):
        return operation, (*subject, object_)
    is_spread = in_subject != range(1, 2) and operation.is_function
    return on_one_list(operation) if is_spread else operation, (subject, object_)
