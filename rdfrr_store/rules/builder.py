"""The one way from a rule language to rules: it checks safety, and adds what the model lacks."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from hashlib import blake2b
from itertools import count
from typing import NamedTuple

from rdfrr_store.errors import ParseError
from rdfrr_store.logic.lists import CELLS_ON_DEMAND, LIST_VALUE, ListTerm, cells_of, make_list
from rdfrr_store.logic.rules import (
    BY_VALUE,
    Args,
    Atom,
    Call,
    Condition,
    Not,
    Rule,
    Summary,
    View,
    atom,
    local,
    substitute,
    variables,
)
from rdfrr_store.logic.terms import Term, Var, is_literal, literal
from rdfrr_store.logic.vocabulary import RDF
from rdfrr_store.ontology.list_values.lowering import Setting, lowered
from rdfrr_store.ontology.list_values.patterns import Draft, with_lists
from rdfrr_store.rewrite.sideways import always, unbound
from rdfrr_store.rules.builtins import internal
from rdfrr_store.rules.builtins.operation import Operation


class Use(NamedTuple):
    """An operation with its arguments, a function's result last."""

    operation: Operation
    args: Args


Item = Condition | Use

_L, _V, _FIRST, _REST, _TAIL = map(Var, ("?list", "?value", "?first", "?rest", "?tail"))
_LIST_VALUE_RULES = [
    Rule(local(LIST_VALUE, *head), body, "lists", needs_demand=bool(body))
    for head, body in (
        ((RDF.nil, RDF.nil), ()),
        ((_L, _L), (Call(internal.IS_LIST.builtin(1), (_L,)),)),
        (
            (_L, _V),
            (
                atom(_L, RDF.first, _FIRST),
                atom(_L, RDF.rest, _REST),
                local(LIST_VALUE, _REST, _TAIL),
                Call(internal.CONS.builtin(3), (_FIRST, _TAIL, _V)),
            ),
        ),
    )
]


class RuleBuilder:
    """Gathers in `rules` all that one written rule becomes. Its faults are raised with its place.

    `identity` is any text that tells this rule from every other, such as its own.
    """

    def __init__(
        self, source: str, line: int | None, identity: str, has_list_values: bool = False
    ) -> None:
        self._has_list_values = has_list_values
        self.origin = source if line is None else f"{source}:{line}"
        self.rules: list[Rule] = []
        self._place = source, line
        self.identity = identity
        self.mark = _digest(identity)
        self._stem, self._numbers = "?_:v", count(1)
        self._list_values: set[Term] = {RDF.nil}

    def error(self, reason: str) -> ParseError:
        return ParseError(reason, *self._place)

    def variable(self) -> Var:
        return Var(f"{self._stem}{next(self._numbers)}")

    def helper(self, kind: str, args: Iterable[Term]) -> Atom:
        """An atom on a new relation, for `define` to give rules."""
        return local(f"{kind}{next(self._numbers)}-{self.mark}", *args)

    def call(self, operation: Operation, args: Sequence[Term]) -> list[Item]:
        """The conditions for an operation. A function's result is the last argument."""
        inputs = len(args) - operation.is_function
        if inputs not in operation.inputs:
            raise self.error(f"the builtin {operation.iri} cannot take {inputs} argument(s)")
        items: list[Item] = []
        values = [
            self.as_list_value(arg, items) if i < inputs and operation.list_inputs(i) else arg
            for i, arg in enumerate(args)
        ]
        return [*items, Use(operation, tuple(values))]

    def list_value(self, members: Sequence[Term], items: list[Item]) -> Term:
        """A variable for the list of these members. What binds it is added to `items`."""
        if not members:
            return RDF.nil
        value = self.variable()
        self._list_values.add(value)
        items.append(Use(internal.list_of(len(members)), (*members, value)))
        return value

    def as_list_value(self, term: Term, items: list[Item]) -> Term:
        """The list value of a term that may be the head of a list in the data."""
        if term in self._list_values:
            return term
        value = self.variable()
        self.rules += _LIST_VALUE_RULES
        items.append(local(LIST_VALUE, term, value))
        return value

    def negation(self, body: Sequence[Item], shared: Iterable[Term]) -> Not:
        """That the body has no match. Of its variables, the `shared` ones are bound outside."""
        outside = set(shared)
        head = self.helper("exists", [each for each in variables_in(body) if each in outside])
        self.define(head, body)
        return Not(head.relation, head.args, self.origin)

    def with_key(self, binder: Atom, keyed: Use) -> Atom:
        """The atom with the key of one of its values, in a relation of its own.

        Two sides that have to be equal in value are then joined on that key, and not multiplied.
        """
        indexed = self.helper(BY_VALUE, (*variables([binder]), keyed.args[-1]))
        self.define(indexed, [binder, keyed])
        return indexed

    def skolem(self, nodes: Sequence[Var], match: Sequence[Term], rule_text: str) -> list[Item]:
        """Conditions that give each node a name of its own for each binding of `match`."""
        return [
            Use(internal.SKOLEM, (literal(f"{_digest(rule_text)}-{number}"), *match, node))
            for number, node in enumerate(nodes)
        ]

    def define(self, head: Atom, body: Sequence[Item]) -> None:
        """A rule for a helper relation, which may rely on its callers to bind its arguments."""
        self.conclude([head], body, backwards=True)

    def note_released_form(self, head: Atom, body: Sequence[Item]) -> None:
        """Of the rule that was added last."""
        (released,), rule = self._rules_for([head], body), self.rules[-1]
        self.rules[-1] = rule if released == rule else rule._replace(released=released)

    def aside(self) -> "RuleBuilder":
        """One for more rules of the same origin. It uses up no number, since proofs name those."""
        identity = f"{self.identity} {len(self.rules)}"
        other = RuleBuilder(*self._place, identity, self._has_list_values)
        other.rules, other._stem = self.rules, f"{self._stem}v"
        return other

    def conclude(
        self,
        heads: Sequence[Atom],
        body: Sequence[Item],
        backwards: bool = False,
        given: Collection[Term] = (),
    ) -> None:
        """A rule for each head. A `backwards` one may use the head's variables as inputs.

        It is meant to be asked with those that are `given`, even if it says nothing more of them.
        """
        for rule in self._rules_for(heads, body):
            is_helper, used = rule.head.relation.view is View.LOCAL, {*variables(rule.body), *given}
            inputs = [arg for arg in rule.head.args if is_helper or arg in used] * backwards
            if rule.needs_demand and (unsafe := _unsafe_in(rule, inputs)):
                raise self.error(_unsafe(unsafe, rule.body))
            self.rules.append(rule._replace(needs_demand=True) if given else rule)

    def conclude_lists(self, values: Iterable[Term], body: Sequence[Item]) -> None:
        """Give those of the terms that turn out to be list values their rdf:first and rdf:rest."""
        rules: list[Rule] = []
        for value in dict.fromkeys(values):
            if isinstance(value, Var):
                cell, first, rest = self.variable(), self.variable(), self.variable()
                cells = [*body, Use(internal.CELLS, (value, cell, first, rest))]
                rules += self._rules_for(_cell_atoms(cell, first, rest), cells)
            elif isinstance(value, ListTerm):
                heads = [each for cell in cells_of(value) for each in _cell_atoms(*cell)]
                rules += self._rules_for(heads, body)
        self.rules += CELLS_ON_DEMAND if any(rule.needs_demand for rule in rules) else rules

    def _rules_for(self, heads: Sequence[Atom], body: Sequence[Item]) -> Iterator[Rule]:
        body, same = _unified(body)
        conditions = self._conditions(body)
        for head in heads:
            rule = Rule(substitute(head, same), conditions, self.origin)
            yield rule._replace(
                needs_demand=bool(unbound(rule, (), always)), has_list_values=self._has_list_values
            )

    def constant_or_list(self, members: Sequence[Term], items: list[Item]) -> Term:
        """As `list_value`, but a list without variables is a constant: for a conclusion."""
        is_ground = not any(isinstance(member, Var) for member in members)
        return make_list(members) if is_ground else self.list_value(members, items)

    def _conditions(self, body: Sequence[Item]) -> tuple[Condition, ...]:
        """Fix here which way each function runs, so that no order of evaluation matters."""
        plain = [item for item in body if not isinstance(item, Use)]
        uses = sorted((item for item in body if isinstance(item, Use)), key=_canonical)
        if not uses:
            return tuple(plain)
        known: set[Term] = set()
        placed: list[tuple[Use, bool]] = []
        while found := _next_runnable(uses, known, plain):
            written, runnable = found
            uses.remove(written)
            is_forwards = _runs_forwards(runnable, known)
            placed.append((runnable, is_forwards and _are_known(runnable.args[-1:], known)))
            known.update(runnable.args)
        if uses:  # it waits for demand, which is passed on as it is
            return (*plain, *map(_as_loose_call, [*(use for use, _ in placed), *uses]))
        for use, is_compared in placed:
            plain += self._by_value(use, plain) if is_compared else [_as_call(use)]
        return tuple(plain)

    def _by_value(self, use: Use, others: list[Condition]) -> list[Condition]:
        """A result that is a constant, or is bound elsewhere, only has to be equal in value."""
        operation, (*inputs, result) = use.operation, use.args or (RDF.nil,)
        if not (operation.is_function and operation.is_by_value):
            return [_as_call(use)]
        computed, key = self.variable(), self.variable()
        conditions = [Use(operation, (*inputs, computed)), Use(internal.VALUE_KEY, (computed, key))]
        keyed = Use(internal.VALUE_KEY, (result, key))
        binder = next((c for c in others if isinstance(c, Atom) and result in c.args), None)
        if binder is None or not isinstance(result, Var) or binder.relation.view is View.LOCAL:
            conditions.append(keyed)
        else:
            others[others.index(binder)] = self.with_key(binder, keyed)
        return list(map(_as_call, conditions))


def variables_in(items: Iterable[Item]) -> tuple[Var, ...]:
    return tuple({arg: None for item in items for arg in item.args if isinstance(arg, Var)})


def _unified(body: Sequence[Item]) -> tuple[list[Item], dict[Term, Term]]:
    """Use one term where the body says that two are identical, so that atoms join on it."""
    same: dict[Term, Term] = {}
    kept = []
    for item in body:
        if isinstance(item, Use) and item.operation.solve is internal.IDENTICAL.solve:
            old, new = sorted((same.get(arg, arg) for arg in item.args), key=_replaceability)
            if isinstance(old, Var):
                same = {term: new if value == old else value for term, value in same.items()}
                same[old] = new
                continue
        kept.append(item)
    return [
        item._replace(args=tuple(same.get(arg, arg) for arg in item.args))
        if isinstance(item, Use)
        else substitute(item, same)
        for item in kept
    ], same


def _replaceability(term: Term) -> tuple[bool, bool, Term]:
    return not isinstance(term, Var), not term.startswith("?_:"), term


def _as_call(use: Use) -> Call:
    return Call(use.operation.builtin(len(use.args)), use.args)


def _as_loose_call(use: Use) -> Call:
    """A literal in the place of the result only has to be equal in value."""
    operation, args = use
    if operation.is_function and operation.is_by_value and is_literal(args[-1]):
        return _as_call(Use(internal.accepting_equal(operation), args))
    return _as_call(use)


def _inputs(condition: Condition) -> Args:
    """What has to be known before it binds its other arguments."""
    match condition:
        case Atom(relation, args) if relation.predicate == LIST_VALUE:
            return args[:1]
        case Summary(_, args, fold) if fold.needs_keys:
            return tuple(args[outer] for _, outer in fold.keys)
    return condition.args if isinstance(condition, Not) else ()


def _next_runnable(
    uses: Sequence[Use], known: set[Term], plain: Sequence[Condition]
) -> tuple[Use, Use] | None:
    """A use as written and as it can run now: forwards, through its inverse, or else any way."""

    def can_bind(each: Condition) -> bool:
        return _are_known(_inputs(each), known) and not _are_known(each.args, known)

    while ready := list(filter(can_bind, plain)):
        known.update(variables(ready))
    for use in uses:
        if _runs_forwards(use, known):
            return use, use
        if use.operation.inverse and _are_known(use.args[-1:], known):
            return use, Use(use.operation.inverse, use.args[::-1])
    others = (use for use in uses if _can_run(use, known, _as_call(use).builtin.modes))
    return next(((use, use) for use in others), None)


def _runs_forwards(use: Use, known: set[Term]) -> bool:
    modes = _as_call(use).builtin.modes
    return _can_run(use, known, modes[: len(modes) - len(use.operation.other_modes)])


def _can_run(use: Use, known: set[Term], modes: Iterable[Iterable[int]]) -> bool:
    return any(_are_known([use.args[i] for i in mode], known) for mode in modes)


def _are_known(args: Iterable[Term], known: set[Term]) -> bool:
    return all(arg in known for arg in args if isinstance(arg, Var))


def _canonical(use: Use) -> tuple[bool, Term, Args]:
    return use.operation.inverse is not None, use.operation.iri, use.args


def _cell_atoms(cell: Term, first: Term, rest: Term) -> list[Atom]:
    return [atom(cell, RDF.first, first), atom(cell, RDF.rest, rest)]


def _unsafe_in(rule: Rule, inputs: Sequence[Term]) -> list[Var]:
    """Two lists that are said to be equal bind each other's members."""
    missing = unbound(rule, inputs, always)
    if not (missing and rule.has_list_values and set(missing).issubset(variables(rule.body))):
        return missing
    if (draft := with_lists(Draft.of(rule), None)) is None:
        return []  # they cannot be equal
    joined = lowered(draft, Setting(reads_cells=True))[0]
    return missing if unbound(joined, joined.head.args if inputs else (), always) else []


def _unsafe(missing: list[Var], conditions: Sequence[Condition]) -> str:
    variable = next((each for each in missing if not each.is_anonymous), None)
    if variable and variable not in variables(conditions):
        return f"unsafe rule: {variable} is in the conclusion but not in the condition"
    return f"unsafe rule: nothing binds {variable or 'a blank node'} before it is needed"


def _digest(text: str) -> str:
    return blake2b(text.encode(errors="surrogatepass"), digest_size=6).hexdigest()
