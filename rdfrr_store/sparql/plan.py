"""How a query is answered, for people to read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from time import perf_counter

from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.shared_reasoner import SharedReasoner
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.rules import FROM, TO, Atom, Not, Summary, View, Walk, atom, variables
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.rewrite.magic import Goal, MagicRule, Step, show_rule, show_steps
from rdfrr_store.rewrite.subgraphs import connected_subgraphs
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.plan_legend import legend
from rdfrr_store.sparql.plan_summary import Digest, counted, duration
from rdfrr_store.sparql.query import admitted, answer
from rdfrr_store.syntax.sparql import algebra

_By = Reasoner | SharedReasoner


@dataclass(frozen=True)
class Plan:
    """What `ReasoningStore.plan` gives. `str(plan)` is the whole of it as text.

    Attributes:
        subgraphs: The triple patterns of each connected subgraph.
        program: The rewritten program, a line each: rules, and comments that say their origin.
        rows: The size of the result. It and the counts are None if the query was not run.
        facts_read: Facts that the query took from storage, starting with nothing cached.
        facts_derived: Facts that it derived, demand included.
        schema_facts_read: Facts read before that, to compile the ontology and find equalities.
        seconds: How long the run took, or without one the planning.
    """

    subgraphs: tuple[tuple[str, ...], ...]
    program: tuple[str, ...]
    rows: int | None = None
    facts_read: int | None = None
    facts_derived: int | None = None
    schema_facts_read: int | None = None
    seconds: float = field(default=0, compare=False)
    _summary: tuple[str, ...] = field(default=(), repr=False)

    def __str__(self) -> str:
        lines = [*self._outcome(), *self._summary, ""]
        for number, patterns in enumerate(self.subgraphs, 1):
            lines += [f"Subgraph {number}", *(f"  {pattern} ." for pattern in patterns), ""]
        if notations := legend(self.program):
            width = max(len(notation) for notation, _ in notations)
            lines += ["Rewritten program", *(f"  {line}".rstrip() for line in self.program), ""]
            lines += ["Legend", *(f"  {sign:{width}}  {says}" for sign, says in notations)]
        return "\n".join(lines).rstrip()

    def _outcome(self) -> list[str]:
        time = duration(self.seconds)
        if self.rows is None:
            return [f"The query was planned in {time}, and not run."]
        read, for_schema = counted(self.facts_read or 0, "fact"), self.schema_facts_read
        before = f", after reading {for_schema:,} for the ontology" if for_schema else ""
        return [
            f"The query gave {counted(self.rows, 'row')} in {time}, starting with nothing cached.",
            f"It read {read} and derived {self.facts_derived:,}{before}.",
        ]


class _Numbering(Printer):
    """A blank node's own label is long, and is another at each load."""

    def __init__(self, printer: Printer) -> None:
        vars(self).update(vars(printer))
        self._numbers: dict[str, int] = {}

    def term(self, term: Term) -> str:
        if not (text := super().term(term)).startswith("_:"):
            return text
        return f"_:b{self._numbers.setdefault(text, len(self._numbers) + 1)}"


def plan(query: algebra.Query, context: Context, printer: Printer, run: bool) -> Plan:
    printer = _Numbering(printer)
    chosen: dict[tuple[Atom, ...], tuple[_By, Sequence[Var], Sequence[Step]]] = {}

    def trace(by: _By, atoms: Sequence[Atom], bound: Sequence[Var], steps: Sequence[Step]) -> None:
        chosen.setdefault(tuple(atoms), (by, bound, steps))

    gauge, counts, start = meter(), {}, perf_counter()
    reasoner = admitted(query.mentions, context).over(query.dataset).reasoner
    if run:
        for_schema, derived_before = gauge.facts_read, gauge.facts_derived + gauge.derived_unasked
        result = answer(query, replace(context, trace=trace))
        counts = {
            "rows": int(bool(result)) if query.form == "ASK" else len(result),
            "facts_read": gauge.facts_read - for_schema,
            "facts_derived": gauge.facts_derived + gauge.derived_unasked - derived_before,
            "schema_facts_read": for_schema,
        }
    run_time = perf_counter() - start
    reached = {each for atoms in chosen for each in atoms}
    for atoms in map(tuple, _subgraphs_in(query.select)):
        if not reached.issuperset(atoms):
            conditions = [reasoner.normalise(each) for each in atoms]
            trace(reasoner, atoms, (), reasoner.engine.rewriter.query(conditions, variables(atoms)))
    program: list[str] = []
    for number, (atoms, (_, bound, steps)) in enumerate(chosen.items(), 1):
        head = f"subgraph{number}({' '.join(variables(atoms))})"
        program += show_steps(head, [f"given({' '.join(bound)})"] if bound else [], steps, printer)
    for number, (atoms, (by, _, _)) in enumerate(chosen.items(), 1):
        if isinstance(by, SharedReasoner):
            program.append(f"# subgraph{number} is matched in many graphs at once")
        elif by.completion and any(by.completion.bears_on(by, each) for each in atoms):
            program.append(f"# subgraph{number} also has the rows that {by.completion} decides")
    digest = Digest(printer)
    for atoms, (by, _, _) in chosen.items():
        for pattern in atoms:
            digest.add_pattern(pattern, _common(by))
    for each in dict.fromkeys(by for by, _, _ in chosen.values()):
        steps = [step for by, _, steps in chosen.values() if by is each for step in steps]
        program += _wholes(each, printer)
        for procedure in _procedures(each, steps):
            program += _shown(procedure, printer)
            for rule in procedure:
                digest.add_rule(rule, _common(each))
    subgraphs = tuple(tuple(map(printer.condition, atoms)) for atoms in chosen)
    seconds = run_time if run else perf_counter() - start
    return Plan(subgraphs, tuple(program), **counts, seconds=seconds, _summary=digest.lines())


def _common(by: _By) -> Reasoner:
    return by.common if isinstance(by, SharedReasoner) else by


def _wholes(reasoner: _By, printer: Printer) -> Iterator[str]:
    for aim in dict.fromkeys(reasoner.engine.ledger.derived_whole):
        whole = printer.condition(aim.atom.seen_as(View.ENTAILED))
        rules = "generic" if aim.is_generic else "specific"
        yield f"# derived all of [{whole}] with the {rules} rules, instead of on demand"


def _procedures(reasoner: _By, steps: Sequence[Step]) -> Iterator[Sequence[MagicRule]]:
    procedure = reasoner.engine.rewriter.procedure

    def called(goal: Goal) -> Iterator[Goal]:
        return (callee for rule in procedure(goal) for callee in _goals(rule.steps))

    return map(procedure, reachable(_goals(steps), called))


def _shown(procedure: Sequence[MagicRule], printer: Printer) -> Iterator[str]:
    yield from [""] * bool(procedure)
    shown: set[str] = set()
    origin = None
    for rule in procedure:
        if rule.origin != origin:
            origin = rule.origin
            yield f"# {origin}"
        for line in show_rule(rule, printer):
            if line not in shown:
                shown.add(line)
                yield line


def _goals(steps: Sequence[Step]) -> Iterator[Goal]:
    for condition, bound, goal, *_ in steps:
        match condition:
            case Walk(Atom(relation, args)) if relation.view is not View.STORED:
                yield Goal(relation, (args.index(FROM if 0 in bound else TO),))
            case Not(relation):
                yield Goal(relation, bound)
            case Summary(relation, _, fold):
                yield Goal(relation, tuple(inner for inner, outer in fold.keys if outer in bound))
            case _ if goal:
                yield goal


def _subgraphs_in(node: object) -> Iterator[list[Atom]]:
    if isinstance(node, algebra.Bgp):
        yield from connected_subgraphs(list(dict.fromkeys(atom(*t) for t in node.triples)))
    elif isinstance(node, tuple):
        for part in node:
            yield from _subgraphs_in(part)
    elif hasattr(node, "__dataclass_fields__") and not isinstance(node, algebra.Service):
        yield from _subgraphs_in(tuple(vars(node).values()))
