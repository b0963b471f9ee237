"""RIF's sentences to rules: one for each way in which the disjunctions of a condition can hold."""

from itertools import product
from math import prod

from rdfrr_store.logic.rules import FALSUM, Atom, Rule, atom
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.logic.vocabulary import OWL, TYPE
from rdfrr_store.rules import private_iris
from rdfrr_store.rules.builder import RuleBuilder
from rdfrr_store.rules.builtin_modes import Body, has_lists
from rdfrr_store.rules.builtins import registry
from rdfrr_store.rules.rif import predicates, tree
from rdfrr_store.rules.rif.builtins.catalog import IS_SLOT
from rdfrr_store.rules.rif.terms import Names, Terms
from rdfrr_store.rules.rif.tree import Formula

_MOST_CASES = 4_096

_Case = list[tuple[Formula, Names]]
"""A conjunction, with no And, Or or Exists left but inside a Naf."""


def translate(sentence: tree.Sentence, source: str, scope: str) -> list[Rule]:
    builder = RuleBuilder(source, sentence.line, f"{scope} {sentence}", has_list_values=True)
    used = tree.free_variables(sentence.head) | tree.free_variables(sentence.body)
    if free := used.difference(sentence.declared):
        raise builder.error(f"the variable {min(free)} is not declared by Forall or Exists")
    translation = _Translation(builder, scope, sentence.is_on_demand)
    for case in translation.cases(sentence.body, {}):
        for head in _conjuncts(sentence.head):
            translation.conclude(head, case)
    return builder.rules


def _conjuncts(head: Formula) -> list[Formula]:
    if isinstance(head, tree.And):
        return [each for part in head.parts for each in _conjuncts(part)]
    return [head]


class _Translation:
    def __init__(self, builder: RuleBuilder, scope: str, is_on_demand: bool) -> None:
        self._builder = builder
        self._scope = scope
        self._is_on_demand = is_on_demand
        self._quantified = 0

    def cases(self, formula: Formula, names: Names) -> list[_Case]:
        match formula:
            case tree.Or(parts):
                return [case for part in parts for case in self.cases(part, names)]
            case tree.And(parts):
                choices = [self.cases(part, names) for part in parts]
                if prod(map(len, choices)) > _MOST_CASES:
                    raise self._builder.error(
                        f"the Ors of the rule make more than {_MOST_CASES:,} cases: "
                        "give some of them a predicate of their own"
                    )
                return [[each for case in chosen for each in case] for chosen in product(*choices)]
            case tree.Exists(declared, inner):
                self._quantified += 1
                own: Names = {each: Var(f"{each}:{self._quantified}") for each in declared}
                return self.cases(inner, {**names, **own})
        return [[(formula, names)]]

    def conclude(self, formula: Formula, case: _Case) -> None:
        builder, body = self._builder, self._body(case)
        head = self._head(formula, Terms(body, self._scope, {}))
        if predicates.is_shown(head):
            # Or the triples that show the conclusion would match the condition again, for ever.
            for each in body.atoms:
                if each.relation.predicate is None:
                    body.call(IS_SLOT, each.args[1])
        items = body.items()
        builder.conclude([head], items, self._is_on_demand, head.args * self._is_on_demand)
        lists = (each for each in head.args if has_lists(items) or not isinstance(each, Var))
        builder.conclude_lists(lists, items)
        if isinstance(formula, tree.Subclass):
            member, (sub, sup) = builder.variable(), head.args
            builder.conclude([atom(member, TYPE, sup)], [*items, atom(member, TYPE, sub)])
            builder.rules += predicates.SUBCLASS_RULES

    def _head(self, formula: Formula, terms: Terms) -> Atom:
        builder = self._builder
        match formula:
            case tree.Or(()):
                return FALSUM
            case tree.Slot(subject, name, value):
                return atom(terms.concluded(subject), terms.term(name), terms.concluded(value))
            case tree.Subclass(sub, sup):
                return predicates.subclass(terms.term(sub), terms.term(sup))
            case tree.Equal(left, right):
                one, other = terms.term(left), terms.term(right)
                if (
                    is_literal(one)
                    or is_literal(other)
                    or tree.parts_of(left) + tree.parts_of(right)
                ):
                    raise builder.error("only individuals can be concluded to be equal, not values")
                return atom(one, OWL.sameAs, other)
            case tree.Apply(_, args, names):
                predicate, values = self._predicate(formula, terms), map(terms.concluded, args)
                if private_iris.is_predicate(predicate):
                    return private_iris.head(predicate, tuple(values), builder)
                builder.rules += predicates.showing(predicate, len(args), names)
                return predicates.predicate_atom(predicate, tuple(values), names)
        raise builder.error(f"{type(formula).__name__} cannot be in a conclusion")

    def _body(self, case: _Case) -> Body:
        body = Body(self._builder)
        for formula, names in case:
            self._condition(formula, names, body)
        return body

    def _condition(self, formula: Formula, names: Names, body: Body) -> None:
        terms = Terms(body, self._scope, names)
        match formula:
            case tree.Slot(subject, name, value):
                body.atoms.append(atom(terms.term(subject), terms.term(name), terms.term(value)))
            case tree.Subclass(sub, sup):
                body.atoms.append(predicates.subclass(terms.term(sub), terms.term(sup)))
            case tree.Equal(left, right):
                terms.equate(left, right)
            case tree.External(call):
                terms.require(call)
            case tree.Apply():
                self._atom(formula, terms, body)
            case tree.Naf(inner):
                shared = [names.get(each, each) for each in tree.free_variables(inner)]
                for case in self.cases(inner, names):
                    body.filters.append(
                        self._builder.negation(self._body(case).items(shared), shared)
                    )

    def _atom(self, formula: tree.Apply, terms: Terms, body: Body) -> None:
        predicate, args = self._predicate(formula, terms), [terms.term(a) for a in formula.args]
        if private_iris.is_predicate(predicate):
            body.filters.append(private_iris.condition(predicate, tuple(args), self._builder))
            return
        is_triple = predicates.is_triple(predicate, len(args), formula.names)
        for position, arg in enumerate(args[:1] if is_triple else args):
            if is_literal(arg):  # by value, as the engine matches the object of a triple
                args[position] = self._builder.variable()
                body.equate(args[position], arg)
        body.atoms.append(predicates.predicate_atom(predicate, tuple(args), formula.names))

    def _predicate(self, formula: tree.Apply, terms: Terms) -> Term:
        predicate = terms.operator(formula)
        if is_literal(predicate):
            raise self._builder.error(f"the literal {predicate} cannot be a predicate")
        if registry.is_reserved(predicate) or registry.is_registered(predicate):
            raise self._builder.error(f"the builtin {predicate} has to be inside External(...)")
        return predicate
