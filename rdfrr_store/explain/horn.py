"""Rules in the form that search and replay both work on: every condition a name and its terms."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

from rdfrr_store.explain.steps import Kind
from rdfrr_store.explain.w3c_rules import Inference
from rdfrr_store.logic.inputs import Inputs
from rdfrr_store.logic.rules import Args, Atom, Call, Condition, Given, Not, Summary, Values, View
from rdfrr_store.logic.schedule import Schedule
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWN, TYPE

Binding = Mapping[Var, Term]


class Part(NamedTuple):
    kind: Kind
    """INFERENCE for whatever a rule or a graph may give."""
    relation: str | None
    terms: Args
    condition: Condition


@dataclass(frozen=True, eq=False)
class HornClause:
    inference: Inference
    head: Part
    body: tuple[Part, ...]
    steps: frozenset[int]
    """The conditions that need no transitivity."""
    copied: int | None
    """The condition that the head only repeats, forwards or backwards."""
    is_transitivity: bool


def clause_of(inference: Inference) -> HornClause:
    head, body = part_of(inference.rule.head), tuple(map(part_of, inference.rule.body))
    ends = set(head.terms[::2]) if head.relation is None else set()
    about_ends = [i for i, part in enumerate(body) if ends.intersection(part.terms)]
    are_open = len(ends) == 2 and all(isinstance(end, Var) for end in ends)
    steps = {
        i for i, part in enumerate(body) if getattr(part.condition[0], "view", None) is View.STEP
    }
    copied = second = None
    if are_open and all(body[i].relation is None for i in about_ends):
        if len(about_ends) == 1 and set(body[about_ends[0]].terms[::2]) == ends:
            (copied,) = about_ends
        for one, other in permutations(about_ends, 2) if len(about_ends) == 2 else ():
            (x, p, y), (y2, q, z) = body[one].terms, body[other].terms
            is_private = isinstance(y, Var) and sum(part.terms.count(y) for part in body) == 2
            if (x, p, z) == head.terms and (y, p) == (y2, q) and is_private and y not in ends:
                second = other
    steps.update([] if second is None else [second])
    return HornClause(inference, head, body, frozenset(steps), copied, second is not None)


def part_of(condition: Condition) -> Part:
    match condition:
        case Atom(relation) if relation.view is not View.LOCAL:
            return Part(Kind.INFERENCE, None, condition.triple, condition)
        case Atom(relation, args):
            return Part(Kind.INFERENCE, relation.predicate, args, condition)
        case Not(relation, args):
            return Part(Kind.ABSENCE, relation.predicate, args, condition)
        case Summary(relation, args):
            return Part(Kind.AGGREGATE, relation.predicate, args, condition)
        case Call(builtin, args):
            return Part(Kind.BUILTIN, builtin.name, args, condition)
        case Values(_, args):
            return Part(Kind.BUILTIN, OWN.listed, args, condition)
    raise TypeError(f"{condition} is made by the rewriter, and is in no rule set")


class HornClauses:
    """Indexed by the relation, predicate and class of their heads."""

    def __init__(self, inferences: Iterable[Inference]) -> None:
        self.all = list(map(clause_of, inferences))
        written = [each.inference.rule for each in self.all if not each.inference.axioms]
        self.needing_demand = {rule.head.relation for rule in written if rule.needs_demand}
        self.inputs = Inputs(written if self.needing_demand else ())
        self.schedule = Schedule(written)
        parts = [part for clause in self.all for part in clause.body]
        self.folds = {
            p.relation: p.condition.fold.name for p in parts if isinstance(p.condition, Summary)
        }
        self.negations = len(
            {p.relation for p in parts if p.kind in (Kind.ABSENCE, Kind.AGGREGATE)}
        )
        self._by_head: dict[Given, list[HornClause]] = defaultdict(list)
        for clause in self.all:
            self._by_head[_key(clause.head.relation, given(clause.head.terms, {}))].append(clause)

    def concluding(self, relation: str | None, terms: Given) -> Iterator[HornClause]:
        key = _key(relation, terms)
        keys: Iterable[Given] = dict.fromkeys([key, (None, key[1], None), (None, None, None)])
        if relation is not None:
            keys = [key]
        elif key[1] is None or key[1:] == (TYPE, None):
            keys = [
                each
                for each in self._by_head
                if each[0] is None and (key[1] is None or each[1] in (None, TYPE))
            ]
        return (clause for each in keys for clause in self._by_head.get(each, ()))


def _key(relation: str | None, terms: Given) -> Given:
    if relation is not None:
        return relation, None, None
    return None, terms[1], terms[2] if terms[1] == TYPE else None


def given(terms: Args, binding: Binding) -> Given:
    return tuple([binding.get(term) if isinstance(term, Var) else term for term in terms])


def unified(pattern: Args, terms: Sequence[Term | None], binding: Binding) -> Binding | None:
    """The binding, extended so that the pattern has these terms. None stands for any."""
    if len(pattern) != len(terms):
        return None
    extended = dict(binding)
    for mine, term in zip(pattern, terms, strict=True):
        if (
            term is not None
            and (extended.setdefault(mine, term) if isinstance(mine, Var) else mine) != term
        ):
            return None
    return extended
