"""RIF's terms, flattened: a nested function or list becomes a variable and a condition on it."""

from collections.abc import Mapping
from hashlib import blake2b

from rdfrr_store.logic.lists import make_list
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, Var, blank
from rdfrr_store.logic.vocabulary import RDF
from rdfrr_store.rules import private_iris
from rdfrr_store.rules.builder import Use
from rdfrr_store.rules.builtin_modes import Body
from rdfrr_store.rules.builtins import registry
from rdfrr_store.rules.builtins.operation import Operation
from rdfrr_store.rules.rif.builtins.lists import CONCATENATE, COUNT, GET, MAKE, SUBLIST
from rdfrr_store.rules.rif.builtins.strings import IRI_OF_STRING, IRI_STRING, STRING_OF_IRI
from rdfrr_store.rules.rif.builtins.types import CASTS
from rdfrr_store.rules.rif.tree import Apply, Expression, External, ListOf, is_local
from rdfrr_store.values.numbers import integer

Names = Mapping[Term, Term]
"""The variables of an Exists, each with a name that nothing else in the rule has."""


class Terms:
    """`scope` tells the document from every other, and so keeps its local constants to itself."""

    def __init__(self, body: Body, scope: str, names: Names) -> None:
        self._body = body
        self._builder = body.builder
        self._scope = scope
        self._names = names

    def term(self, expression: Expression) -> Term:
        if isinstance(expression, Var):
            return self._names.get(expression, expression)
        if isinstance(expression, str):
            return self._constant(expression)
        if expression == ListOf(()):
            return RDF.nil
        value = self._builder.variable()
        self._evaluate(expression, value)
        return value

    def concluded(self, expression: Expression) -> Term:
        """As `term`, but a list without variables is a constant."""
        if not isinstance(expression, ListOf) or expression.rest is not None:
            return self.term(expression)
        members = [self.concluded(each) for each in expression.members]
        if not any(isinstance(each, Var) for each in members):
            return make_list(members)
        value = self._builder.variable()
        self._body.call(MAKE, *members, value)
        return value

    def equate(self, left: Expression, right: Expression) -> None:
        simple, other = (left, right) if isinstance(left, str) else (right, left)
        if isinstance(other, str) or other == ListOf(()):
            self._body.equate(self.term(simple), self.term(other))
        else:
            self._evaluate(other, self.term(simple))

    def require(self, call: Apply) -> None:
        """An external predicate."""
        operation, args = self._call(call)
        if operation.is_function:
            raise self._builder.error(f"{call.operator} is a function, and is used as a predicate")
        ways = [[Use(operation, args)]]
        if operation is IRI_STRING and len(args) == 2:
            ways += [Use(STRING_OF_IRI, args)], [Use(IRI_OF_STRING, args[::-1])]
        self._body.compute(*ways)

    def operator(self, call: Apply) -> Term:
        if isinstance(call.operator, Var) or not isinstance(call.operator, str):
            raise self._builder.error("a predicate or a function has to be a constant")
        return self._constant(call.operator)

    def _evaluate(self, expression: Apply | External | ListOf, result: Term) -> None:
        if isinstance(expression, ListOf):
            self._list(expression, result)
        elif isinstance(expression, Apply):
            raise self._builder.error(
                f"the logic function {expression.operator} is not supported; "
                "a builtin has to be inside External(...)"
            )
        else:
            operation, args = self._call(expression.call)
            # A registered builtin is a relation, and serves as a function of all but its last.
            if not operation.is_function and not registry.is_registered(operation.iri):
                raise self._builder.error(
                    f"{operation.iri} is a predicate, and is used as a function"
                )
            if operation.is_function:
                self._body.call(operation, *args, result)
            else:
                self._body.call(operation, *args, computed := self._builder.variable())
                self._body.equate(computed, result)

    def _list(self, expression: ListOf, whole: Term) -> None:
        """Taken apart if the list is known, and else put together."""
        members = [self.term(each) for each in expression.members]
        size = integer(len(members))
        taken = [Use(GET, (whole, integer(i), each)) for i, each in enumerate(members)]
        if expression.rest is None:
            self._body.compute([Use(COUNT, (whole, size)), *taken], [Use(MAKE, (*members, whole))])
            return
        rest, start = self.term(expression.rest), self._builder.variable()
        self._body.compute(
            [*taken, Use(SUBLIST, (whole, size, rest))],
            [Use(MAKE, (*members, start)), Use(CONCATENATE, (start, rest, whole))],
        )

    def _call(self, call: Apply) -> tuple[Operation, Args]:
        name = self.operator(call)
        operation = registry.find(name) or CASTS.get(name)
        if operation is None:
            raise self._builder.error(registry.unknown(name))
        if call.names:
            raise self._builder.error(f"the builtin {name} has no named arguments")
        return operation, tuple([self.term(each) for each in call.args])

    def _constant(self, term: Term) -> Term:
        if not is_local(term):
            return private_iris.from_written(term)
        name = f"{self._scope} {term}".encode(errors="surrogatepass")
        return blank(f"local{blake2b(name, digest_size=12).hexdigest()}")
