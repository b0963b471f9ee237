"""SPARQL as SHACL has it: with variables that are bound beforehand, and functions of its own."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product

from rdfrr_store.entailment.visibility import REFLEXIVE
from rdfrr_store.logic.rules import Atom, Fold, Relation, variables
from rdfrr_store.logic.terms import NULL, Term, Triple, Var, literal
from rdfrr_store.logic.vocabulary import OWL, RDFS, SH, TYPE
from rdfrr_store.rules.builder import Item, RuleBuilder, Use
from rdfrr_store.rules.builtins import internal
from rdfrr_store.rules.folds import for_each
from rdfrr_store.rules.shacl.algebra import (
    INSTANCE_OF,
    THIS,
    Names,
    apply,
    exists,
    mentioned,
    parts,
)
from rdfrr_store.rules.shacl.builtins import BETWEEN_TWO, HAS_DATATYPE, SAYS_SOMETHING, UUID_OF
from rdfrr_store.rules.shacl.graph import Refusal, ShapesGraph
from rdfrr_store.rules.shacl.queries import is_function, parameters_of, query_of
from rdfrr_store.rules.shacl.regimes import INSTANCE_RULES, INSTANCES, instance_of
from rdfrr_store.rules.sparql.patterns import Translation
from rdfrr_store.rules.sparql.solutions import Solutions
from rdfrr_store.syntax.sparql.algebra import (
    Apply,
    Arithmetic,
    Bgp,
    Bind,
    Element,
    Expression,
    Group,
    LeftJoin,
    Select,
)

_NEW_NODES = ("BNODE", "UUID", "STRUUID")
_OF_PROPERTIES = (OWL.inverseOf, OWL.equivalentProperty, RDFS.subPropertyOf, RDFS.range, TYPE)
_RESULT = Var("?_:result")


class ShaclTranslation(Translation):
    def __init__(self, builder: RuleBuilder, shapes: ShapesGraph, names: Names) -> None:
        super().__init__(builder, shapes.base)
        self._shapes, self._names = shapes, names
        self._listable: set[Relation] = {INSTANCES}
        """The helper relations that are known to need no bound argument."""
        self._focus = Solutions()
        self._described: set[Term] = set()
        """As a predicate, such a variable is a property that the ontology speaks of."""
        self._keys: list[Var] = []
        """The variables that are bound beforehand in the subquery at hand."""

    def rule_on(self, targets: Group, template: Sequence[Triple], where: Group) -> None:
        """`where` is matched with each node that `targets` binds to $this."""
        matched = (
            t for each in parts((targets, where)) if isinstance(each, Bgp) for t in each.triples
        )
        self._described = {end for s, p, o in matched if p in _OF_PROPERTIES for end in (s, o)}
        found = self._group(targets, Solutions())
        self._filter(found, [apply("BOUND", THIS)])
        focus = Solutions(found.items, {THIS: found.values.get(THIS, NULL)})
        if len(focus.items) != 1 or not self._binders(focus):
            focus = self._either("focus", [focus])
            self._listable.update(each.relation for each in focus.items if isinstance(each, Atom))
        self._focus = replace(focus, nullable=set(), outer=frozenset(focus.values.values()))
        shown = (name for name in (THIS, *where.variables) if not name.is_anonymous)
        self.rule(template, Select(where, variables=tuple(dict.fromkeys(shown))))

    def _start(self) -> Solutions:
        return self._focus

    def _binders(self, found: Solutions) -> list[Item]:
        """Conditions that hold of the solutions, and can stand alone."""
        atoms = (each for each in dict.fromkeys(found.items) if isinstance(each, Atom))
        return [a for a in atoms if a.relation.is_of_triples or a.relation in self._listable]

    def _join(self, found: Solutions, other: Solutions) -> None:
        super()._join(found, other)
        found.items = list(dict.fromkeys(found.items))

    def _triple(self, subject: Term, predicate: Term, object_: Term) -> list[Item]:
        if predicate == INSTANCE_OF:
            self._builder.rules += INSTANCE_RULES
            return [instance_of(subject, object_)]
        if predicate == HAS_DATATYPE.iri:
            return [Use(HAS_DATATYPE, (subject, object_))]
        items = super()._triple(subject, predicate, object_)
        is_open = isinstance(predicate, Var) and predicate not in self._described
        if is_open or predicate in REFLEXIVE:
            test = SAYS_SOMETHING if is_open or predicate == OWL.sameAs else BETWEEN_TWO
            items.append(Use(test, (subject, predicate, object_)))
        return items

    def _without_a_step(
        self, found: Solutions, anchors: Sequence[Term]
    ) -> list[tuple[Term, list[Item]]]:
        """Where it can, without waiting for demand, so that the generic rules can take the path."""
        for anchor in anchors:
            if not isinstance(anchor, Var):
                return [(anchor, [])]
        for anchor in anchors:
            if binders := [each for each in self._binders(found) if anchor in each.args]:
                return [(anchor, binders)]
        return super()._without_a_step(found, anchors)

    def _filter(self, found: Solutions, filters: Iterable[Expression]) -> None:
        for condition in filters:
            match condition:
                case Apply("BOUND", (Var() as name,)) if found.values.get(name, NULL) != NULL:
                    if (term := found.values[name]) in found.nullable:
                        found.items.append(Use(internal.IS_BOUND, (term,)))
                        found.nullable.remove(term)
                case _:
                    super()._filter(found, [condition])

    def _extended(self, found: Solutions, element: Element, scope: Solutions) -> Solutions:
        if not isinstance(element, Select):
            return super()._extended(found, element, scope)
        used = mentioned(element)
        keys = [name for name in found.values if name in self._names.pinned and name in used]
        inner = found.as_scope(keys)
        inner.items = [a for a in self._binders(found) if not inner.outer.isdisjoint(a.args)]
        outside, self._keys = self._keys, keys
        shown = tuple(dict.fromkeys((*element.variables, *keys)))
        self._join(found, self._select(replace(element, variables=shown), inner))
        self._keys = outside
        return found

    def _folded(self, found: Solutions, query: Select, must_count: bool) -> Solutions:
        for each in parts(replace(query, where=Group())):
            if isinstance(each, Apply) and is_function(self._shapes, each.function):
                name = self._shapes.name(each.function)
                raise Refusal(f"{name} beside GROUP BY or LIMIT is not supported: BIND it first")
        if query.keys is not None:
            grouped = {key.variable for key in query.keys}
            shown = (name for name in query.variables if name in grouped or name not in self._keys)
            query = replace(query, variables=tuple(shown))
        return super()._folded(found, query, must_count)

    def _summarised(
        self, found: Solutions, rows: Atom, fold: Fold, results: Sequence[Var]
    ) -> Solutions:
        """Each choice of what is bound beforehand has its own groups and its own LIMIT."""
        columns = [name for name in found.values if not name.is_anonymous]
        places = tuple(map(columns.index, self._keys))
        if not dict(fold.keys).keys() >= set(places):
            fold = for_each(places, fold)
            results = [*(self._names.new() if v in self._keys else v for v in results), *self._keys]
        return super()._summarised(found, rows, fold, results)

    def _computing(self, found: Solutions, expression: Expression, result: Term) -> Use:
        known = set(found.values)
        use = super()._computing(found, self._without_calls(found, expression), result)
        found.values = {name: term for name, term in found.values.items() if name in known}
        return use

    def _without_calls(self, found: Solutions, expression: Expression) -> Expression:
        """With a variable for each call of a SHACL function, and for each new node."""
        match expression:
            case Arithmetic(first, steps):
                rest = ((symbol, self._without_calls(found, each)) for symbol, each in steps)
                return Arithmetic(self._without_calls(found, first), tuple(rest))
            case Apply(function, args):
                if function in _NEW_NODES:
                    value = self._new_node(found, function, args)
                elif is_function(self._shapes, function):
                    value = self._called(found, function, [self._value(found, a) for a in args])
                else:
                    return Apply(function, tuple(self._without_calls(found, each) for each in args))
                name = self._builder.variable()
                found.values[name] = value
                is_urn = function == "UUID"
                return apply("IRI", apply("CONCAT", literal("urn:uuid:"), name)) if is_urn else name
        return expression

    def _new_node(self, found: Solutions, function: str, args: Sequence[Expression]) -> Term:
        """One for each solution, and the same each time. BNODE with a label has one for each."""
        builder = self._builder
        node, text = builder.variable(), builder.variable()
        match = [term for name, term in sorted(found.values.items()) if not name.is_anonymous]
        if args:
            matched = set(variables(each for each in found.items if isinstance(each, Atom)))
            match = [*(term for term in match if term in matched), self._value(found, args[0])]
        found.items += builder.skolem([node], match, f"{builder.identity} {'' if args else node}")
        if function == "BNODE":
            return node
        found.items.append(Use(UUID_OF, (node, text)))
        return text

    def _called(self, found: Solutions, function: Term, args: Sequence[Term]) -> Term:
        """The result, which is unbound if a needed argument is, or if the query has no row."""
        shapes, builder = self._shapes, self._builder
        parameters = parameters_of(shapes, function)
        needed = [n for n, each in enumerate(parameters) if not each.is_optional]
        if not max(needed, default=-1) < len(args) <= len(parameters):
            raise Refusal(
                f"the function {shapes.name(function)} cannot take {len(args)} argument(s)"
            )
        result = builder.variable()
        call = builder.helper("value", (*args, result))
        doubts = ([t, NULL] if t in found.nullable else [t] for t in args)
        with shapes.inside(function, "function"):
            for choice in product(*doubts):
                given = {
                    p.variable: t for p, t in zip(parameters, choice, strict=False) if t != NULL
                }
                is_complete = all(choice[number] != NULL for number in needed)
                body = self._body(function, given) if is_complete else Solutions()
                bound = [Use(internal.IS_BOUND, (t,)) for t in choice if t in found.nullable]
                head = Atom(call.relation, (*choice, body.values.get(_RESULT, NULL)))
                builder.define(head, [*bound, *body.items])
        found.items.append(call)
        found.nullable.add(result)
        return result

    def _body(self, function: Term, given: dict[Var, Term]) -> Solutions:
        """Exactly one solution for each choice of arguments."""
        shapes, names = self._shapes, self._names
        outside = {name: names.new() for name in given}
        scope = Solutions([], {outside[name]: term for name, term in given.items()})
        scope, value = scope.as_scope(scope.values), names.new()
        if SH.ask in shapes.properties(function):
            query = query_of(shapes, function, SH.ask).select
            asked = names.with_arguments(query, outside, {})
            where = Group((Bind(value, exists(asked.elements)),))
        else:
            query = query_of(shapes, function, SH.select).select
            if len(query.variables) != 1:
                raise Refusal(f"the function {shapes.name(function)} has to select one variable")
            (selected,) = query.variables
            if selected in outside:
                query = replace(query, computed=(Bind(value, selected),), variables=(value,))
            first = query if _has_one_row(query) else _first_row(query)
            where = names.with_arguments(first, outside, {query.variables[0]: value})
            where = where if _has_one_row(query) else Group((LeftJoin(where),))
        was_counting, self._counting = self._counting, False
        found = self._group(where, scope)
        self._counting = was_counting
        return Solutions(found.items, {_RESULT: found.values.get(value, NULL)})


def _has_one_row(query: Select) -> bool:
    if query.having or query.data or query.offset or query.limit is not None:
        return False
    is_computed = all(isinstance(each, Bind) for each in query.where.elements)
    return query.keys == () or (is_computed and not query.where.filters and query.keys is None)


def _first_row(query: Select) -> Select:
    """Without ORDER BY, the least."""
    if query.order or query.offset or query.limit == 0:
        return replace(query, limit=0 if query.limit == 0 else 1)
    rows = Group((replace(query, distinct=True, limit=None),))
    return Select(rows, order=((query.variables[0], False),), variables=query.variables, limit=1)
