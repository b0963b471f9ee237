"""FILTER and BIND in a rule. EXISTS becomes a condition; the rest is left to SPARQL's functions."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable

from rdfrr_store.logic.rules import Atom
from rdfrr_store.logic.terms import NULL, Term, Var
from rdfrr_store.logic.vocabulary import FALSE, TRUE
from rdfrr_store.rules.builder import Use
from rdfrr_store.rules.sparql.builtin import with_parameter
from rdfrr_store.rules.sparql.solutions import Conjunctions, Solutions
from rdfrr_store.syntax.sparql.algebra import (
    VOLATILE,
    Apply,
    Arithmetic,
    Exists,
    Expression,
    Group,
    Select,
)
from rdfrr_store.syntax.sparql.unparse import expression_text


class Expressions(Conjunctions, ABC):
    @abstractmethod
    def _group(self, group: Group, scope: Solutions) -> Solutions: ...

    def _filter(self, found: Solutions, filters: Iterable[Expression]) -> None:
        for condition in filters:
            match condition:
                case Apply("&&", parts):
                    self._filter(found, parts)
                case Apply("!", (Exists(group, mentioned),)):
                    tested = self._group(group, found.as_scope(mentioned))
                    found.items.append(self._builder.negation(tested.items, found.values.values()))
                case Exists(group, mentioned):
                    found.items += self._group(group, found.as_scope(mentioned)).items
                case _:
                    truth = Apply("IF", (condition, TRUE, FALSE))
                    found.items.append(self._computing(found, truth, TRUE))

    def _value(self, found: Solutions, expression: Expression) -> Term:
        if isinstance(expression, str):
            return found.values.get(expression, NULL) if isinstance(expression, Var) else expression
        result = self._builder.variable()
        found.items.append(self._computing(found, expression, result))
        found.nullable.add(result)
        return result

    def _computing(self, found: Solutions, expression: Expression, result: Term) -> Use:
        inputs: dict[Term, Var] = {}

        def parameter(term: Term) -> Var:
            return inputs.setdefault(term, Var(f"?{len(inputs) + 1}"))

        def truth_of(exists: Exists) -> Var:
            scope = found.as_scope(exists.mentioned)
            tested, shared = self._group(exists.group, scope), list(scope.values.values())
            truth = self._builder.helper("truth", (*shared, self._builder.variable()))
            self._builder.define(Atom(truth.relation, (*shared, TRUE)), tested.items)
            self._builder.define(
                Atom(truth.relation, (*shared, FALSE)),
                [self._builder.negation(tested.items, shared)],
            )
            found.items.append(truth)
            return parameter(truth.args[-1])

        plain = self._mapped(
            expression, lambda name: parameter(found.values.get(name, NULL)), truth_of
        )
        text = expression_text(plain, {})
        return Use(with_parameter(self._prologue * ("IRI(" in text) + text), (*inputs, result))

    def _check_repeatable(self, query: Select) -> None:
        expressions = [*query.having, *(key for key, _ in query.order)]
        expressions += (bind.expression for bind in (*query.computed, *(query.keys or ())))
        expressions += (each.argument for _, each in query.aggregates if each.argument is not None)

        def refuse(exists: Exists) -> Expression:
            raise self._builder.error(
                "EXISTS beside GROUP BY or LIMIT is not supported in a rule: BIND it first"
            )

        for expression in expressions:
            self._mapped(expression, lambda variable: variable, refuse)

    def _mapped(
        self,
        expression: Expression,
        variable: Callable[[Var], Expression],
        exists: Callable[[Exists], Expression],
    ) -> Expression:
        def mapped(part: Expression) -> Expression:
            return self._mapped(part, variable, exists)

        match expression:
            case Var():
                return variable(expression)
            case Exists():
                return exists(expression)
            case Arithmetic(first, steps):
                return Arithmetic(
                    mapped(first), tuple((symbol, mapped(each)) for symbol, each in steps)
                )
            case Apply(function, args):
                if function in VOLATILE:
                    raise self._builder.error(
                        f"{function}() is refused in a rule: it is never the same twice"
                    )
                return Apply(function, tuple(map(mapped, args)))
        return expression
