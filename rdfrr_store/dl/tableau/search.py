"""The search for a model, with the rules that choose a case or make nodes. It is depth first.

Every choice is between a fact and its negation. A clash goes back to the latest choice among its
reasons, past all later ones, and makes the negation a fact with the reasons that remain.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

from rdfrr_store.dl.tableau.axioms import Assertion, Different, Edge, Member, Same, individuals_in
from rdfrr_store.dl.tableau.blocking import Blocking, Satisfiable
from rdfrr_store.dl.tableau.concepts import TOP, Concept
from rdfrr_store.dl.tableau.counting import enforce
from rdfrr_store.dl.tableau.disjunctions import narrow, saturate
from rdfrr_store.dl.tableau.graph import Clash, Graph, Node
from rdfrr_store.dl.tableau.keys import apply_keys
from rdfrr_store.dl.tableau.reasons import Reasons, latest, levels, without_latest
from rdfrr_store.dl.tableau.saturation import Saturation
from rdfrr_store.dl.tableau.sharing import Sharing, share_out
from rdfrr_store.dl.tableau.tbox import TBox
from rdfrr_store.dl.tableau.value_rules import give_values
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term

_NOT_BLOCKED = -1
"""In `Node.met`: the guess that the node was blocked has proved wrong."""
_NEAR = 8


class Experience:
    """What all searches under one TBox share."""

    def __init__(self, tbox: TBox) -> None:
        self.tbox = tbox
        self.saturation = Saturation(tbox)
        self.sharing = Sharing(tbox, self.saturation)
        self.satisfiable = Satisfiable()
        self.failures: Counter[Concept] = Counter()
        """How often each case had to be taken back."""


class Tableau:
    def __init__(self, experience: Experience) -> None:
        self.graph = Graph(experience.tbox, experience.saturation)
        self.blocking = Blocking(self.graph, experience.satisfiable)
        self.last_clash: Clash | None = None
        self._failures, self._sharing = experience.failures, experience.sharing
        self._concepts = experience.tbox.concepts
        self._shapes = self._concepts.shapes

    def root(self, name: Term) -> Node | None:
        return self.graph.roots.get(self._concepts.just(name))

    def load(self, assertions: Sequence[Assertion]) -> bool | None:
        """Add them, with what follows without a new choice. The result is that of `search`."""
        try:
            self._load(assertions)
        except Clash as clash:
            self.last_clash = clash.with_traceback(None)
            return None if clash.reasons else False
        return True

    def try_nearby(
        self, assertions: Sequence[Assertion], at: Iterable[Concept] = ()
    ) -> bool | None:
        """As `search`, but with work only on the nodes that they change and around the roots `at`.

        So True does not show that there is a model.
        """
        with self.on_trial():
            self.graph.agenda = None
            self.start_at(at)
            return self.load(assertions) and self.search(is_whole=False)

    def start_at(self, names: Iterable[Concept]) -> None:
        """Work on these roots first, and then on a few of the neighbours of each."""
        graph = self.graph
        roots = [graph.roots[each].survivor()[0] for each in names if each in graph.roots]
        for root in roots:
            for each in islice((e for some in root.neighbours.values() for e in some), _NEAR):
                graph.schedule(each)
        for root in roots:
            graph.schedule(root)

    def blamed(self) -> list[Concept]:
        """The roots at or below which the last clash lay, and the choices that it depends on."""
        assert self.last_clash
        chosen = (self.graph.choices[each].node for each in levels(self.last_clash.reasons))
        return list({each.top().seed: None for each in (self.last_clash.node, *chosen)})

    def search(self, is_whole: bool = True) -> bool | None:
        """Whether there is a model. None if there is none with the choices of an earlier search."""
        graph = self.graph
        earlier = len(graph.choices)
        since = next(reversed(graph.generated)).number + 1 if graph.generated else 0
        while True:
            try:
                self._work()
                while is_whole and (self._wake_unblocked() or self._compare()):
                    self._work()
            except Clash as clash:
                self.last_clash = clash.with_traceback(None)
                if latest(clash.reasons) < earlier:
                    return None if clash.reasons else False
                self._jump_back(clash.reasons)
            else:
                if is_whole:
                    self.blocking.remember(since)
                return True

    @contextmanager
    def on_trial(self) -> Iterator[None]:
        """What is loaded and chosen within the block is taken back, unless the block fails."""
        graph = self.graph
        length, level, agenda = len(graph.trail), len(graph.choices), graph.agenda
        blocked = self.blocking.blocked
        yield
        graph.undo(length)
        del graph.choices[level:]
        graph.agenda, self.blocking.blocked = agenda, blocked

    def _load(self, assertions: Sequence[Assertion]) -> None:
        graph, just = self.graph, self._concepts.just
        known: dict[Term, list[Concept]] = defaultdict(list)
        for each in assertions:
            for name in individuals_in(each):
                known[name] += [each.concept] if isinstance(each, Member) else []
        roots = {name: graph.root(just(name), concepts) for name, concepts in known.items()}
        for each in assertions:
            match each:
                case Edge(subject, role, object_):
                    (source, one), (target, other) = (
                        roots[n].survivor() for n in (subject, object_)
                    )
                    graph.connect(source, role, target, one | other)
                case Same(one_name, other_name):
                    node, reasons = roots[one_name].survivor()
                    graph.add(node, just(other_name), reasons)
                case Different(names):
                    group = object()
                    for node, reasons in (roots[name].survivor() for name in names):
                        if group in node.groups:
                            raise Clash(reasons | node.groups[group], node)
                        graph.set_apart(node, group, reasons)
        graph.saturate()
        for node in sorted(dict.fromkeys(roots.values()), key=lambda each: len(each.open)):
            graph.schedule(node)  # the most constrained is the first to choose

    def _work(self) -> None:
        graph, gauge = self.graph, meter()
        saturate(graph)
        while graph.agenda:
            gauge.check_time()
            node, rest = graph.agenda
            if node.gone or not self._step(node):
                graph.agenda = rest
                continue
            saturate(graph)
            graph.schedule(node)  # its limits come before the choices of its successors

    def _step(self, node: Node) -> bool:
        blocking = self.blocking
        if is_new := not blocking.is_started(node):
            if self._seems_blocked(node):
                return False
            blocking.start(node)
        return self._decide(node) or self._generate(node, may_be_blocked=not is_new)

    def _seems_blocked(self, node: Node) -> bool:
        return _NOT_BLOCKED not in node.met and self.blocking.seems_blocked(node)

    def _wake_unblocked(self) -> bool:
        for node in reversed(self.blocking.settle()):
            if not (self.blocking.is_started(node) and node.open.keys() <= node.met.keys()):
                self.graph.note(node.met, _NOT_BLOCKED)
                self.graph.schedule(node)
        return self.graph.agenda is not None

    def _compare(self) -> bool:
        """The rules that look at the whole graph, and so come last."""
        graph, blocked = self.graph, self.blocking.blocked
        meter().check_time()
        values = [each for each in graph.values if not (each.gone or each in blocked)]
        return give_values(graph, values) or apply_keys(graph)

    def _jump_back(self, reasons: Reasons) -> None:
        graph, level = self.graph, latest(reasons)
        length, graph.agenda, node, taken = graph.choices[level]
        del graph.choices[level:]
        graph.undo(length)
        reasons = without_latest(reasons)
        if isinstance(taken, Node):
            for each in (node, taken):
                graph.set_apart(each, frozenset((node, taken)), reasons)
        else:
            self._failures[taken] += 1
            graph.add(node, taken ^ 1, reasons)

    def _decide(self, node: Node) -> bool:
        """Take one step on a disjunction or a limit, one that needs no choice if there is any.

        The parent's limits come last: the node is not to grow if it is about to be merged.
        """
        graph, cases = self.graph, narrow(self.graph, node)
        counting = (node, node.parent) if node.parent and not cases else (node,)
        if cases is None or any(enforce(graph, e, limit) for e in counting for limit in e.limits):
            return True
        if cases:
            graph.choose(node, min(cases, key=self._failures.__getitem__))
        return bool(cases)

    def _generate(self, node: Node, may_be_blocked: bool) -> bool:
        graph, wanted = self.graph, []
        for concept in [each for each in node.open if each not in node.met]:
            _, (filler,), role, number = self._shapes[concept]
            fitting = (each for each in node.along(role) if filler in each.label)
            if number == 1 and any(not each.is_stranger_to(node) for each in fitting):
                graph.note(node.met, concept)
            else:
                wanted.append(concept)
        if not wanted or (may_be_blocked and self._seems_blocked(node)):
            return False
        shares = self._sharing.of(node) if node.limits else {}
        share_out(graph, shares, {each: self._successors(node, each) for each in wanted})
        return True

    def _successors(self, node: Node, wanted: Concept) -> list[Node]:
        graph, reasons = self.graph, node.label[wanted]
        _, (filler,), role, number = self._shapes[wanted]
        graph.note(node.met, wanted)
        graph.make_room(number)
        core, seed = graph.tbox.at_end(wanted), wanted if filler == TOP else filler
        for above in graph.tbox.roles.above(role).intersection(node.passes):
            core += (each for each, why in node.passes[above].items() if why | reasons == reasons)
        made = [graph.new_node(node, seed, core, reasons) for _ in range(number)]
        for successor in made:
            graph.connect(node, role, successor, reasons)
            if number > 1:
                graph.set_apart(successor, (node, wanted), reasons)
        return made
