"""What follows without a choice, worked out once for each set of concepts and shared by all.

A *context* stands for every node that starts with its core. It links to the context of each
successor that it needs, whose core is the filler with all that is passed on to it, and takes from
that what is passed back. So its label never depends on who links to it. Where no choice is left in
any context that it leads to, the contexts are a model, and no tableau is needed.
"""

from collections.abc import Collection, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from rdfrr_store.dl.tableau.concepts import BOTTOM, TOP, Concept, Form, Role
from rdfrr_store.dl.tableau.data_ranges import few_values, is_compared
from rdfrr_store.dl.tableau.tbox import TBox
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import multimap, reachable

_FACTS_A_CONTEXT = 100
_SPARE_CONTEXTS = 1_000


class Context:
    __slots__ = ("cases", "full", "is_model", "label", "limits", "passes", "special", "wanted")

    def __init__(self) -> None:
        self.label: set[Concept] = set()
        self.passes: dict[Role, list[Concept]] = {}
        self.wanted: list[Concept] = []
        self.cases: list[Concept] = []
        self.limits: list[Concept] = []
        self.special: list[Concept] = []
        """Nominals and edges to them, loops and data ranges."""
        self.full: list[Concept] = []
        """The limits that leave no room for a parent."""
        self.is_model = False


class _Link(NamedTuple):
    roles: frozenset[Role]
    """With their superroles."""
    fillers: frozenset[Concept]
    number: int = 1


class Saturation:
    def __init__(self, tbox: TBox) -> None:
        self._tbox, self._concepts, self._shapes = tbox, tbox.concepts, tbox.concepts.shapes
        self._contexts: dict[frozenset[Concept], Context] = {}
        self._unfinished: dict[Context, dict[Context, None]] = {}
        """Each with the contexts that have linked to it."""
        self._links: dict[Context, list[tuple[_Link, Context]]] = {}
        self._due: dict[Context, None] = {}
        self._link_for = cache(self._first_link)
        self._at_end = cache(self._ranges)

    def of(self, core: Iterable[Concept]) -> Context:
        try:
            context = self._context(frozenset(core))
            if self._due:
                self._finish()
        except BaseException:
            self._contexts, self._unfinished, self._links, self._due = {}, {}, {}, {}
            raise
        return context

    def _context(self, core: frozenset[Concept]) -> Context:
        if core not in self._contexts:
            context = self._contexts[core] = Context()
            self._unfinished[context], self._due[context] = {}, None
            tbox = self._tbox
            always = tbox.on_values if self._concepts.literal in core else tbox.everywhere
            self._close(context, {TOP, *core, *always})
        return self._contexts[core]

    def _finish(self) -> None:
        gauge = meter()
        while self._due:
            gauge.check_size(_FACTS_A_CONTEXT * len(self._contexts))
            for context in reversed(list(self._due)):
                gauge.check_time()
                del self._due[context]
                if BOTTOM not in context.label and (new := self._derived(context) - context.label):
                    self._close(context, new)
                    self._due |= {context: None} | self._unfinished[context]
        self._find_models()
        self._unfinished, self._links = {}, {}

    def _close(self, context: Context, new: set[Concept]) -> None:
        """Add the concepts, with all that they imply for the same node."""
        tbox, label, shapes = self._tbox, context.label, self._shapes
        implied, jointly = tbox.implied, tbox.jointly
        while new:
            label |= new
            more: set[Concept] = set()
            for concept in new:
                more.update(implied[concept])
                if concept ^ 1 in label:
                    more.add(BOTTOM)
                form, parts, role, _ = shapes[concept]
                if concept in jointly:
                    partners = jointly[concept]
                    for other in partners.keys() & label:
                        more.update(partners[other])
                if form is Form.NAME or form is Form.AND or form is Form.NOT:
                    continue
                if form is Form.ALL:
                    context.passes.setdefault(role, []).append(tbox.roles.passed_on(concept))
                elif form >= Form.SOME:
                    context.wanted.append(concept)
                    context.special += [concept] * (shapes[parts[0]].form is Form.NOMINAL)
                elif form is Form.OR:
                    context.cases.append(concept)
                else:
                    (context.limits if form is Form.AT_MOST else context.special).append(concept)
            new = more - label

    def _derived(self, context: Context) -> set[Concept]:
        """From its successors, its loops, its values and the disjunctions with one case left."""
        label, rbox, found = context.label, self._tbox.roles, set()
        for case in context.cases:
            left = [part for part in self._shapes[case].parts if part ^ 1 not in label]
            found.update([] if left[1:] else left or [BOTTOM])
        if context.special:
            loops = self._loops(context)
            found.update(*(context.passes.get(role, ()) for role in loops))
            has_values = few_values(self._concepts, context.special, 1) != []
            found.update([] if has_values and rbox.can_hold_together(loops) else [BOTTOM])
        links = self._links[context] = [
            (link, self._successor(context, link)) for link in self._merged(context)
        ]
        for link, successor in links:
            if BOTTOM in successor.label or not rbox.can_hold_together(link.roles):
                return {BOTTOM}
            for role, concepts in successor.passes.items():
                if role ^ 1 in link.roles:
                    found.update(concepts)
        return found

    def _merged(self, context: Context) -> Collection[_Link]:
        """The successors that a limit of one counts are the same."""
        links = set(map(self._link_for, context.wanted))
        limits = [self._shapes[each] for each in context.limits if self._shapes[each].number == 1]
        size = 0
        while limits and size != len(links):
            size = len(links)
            for _, (filler,), role, _ in limits:
                same = [
                    link
                    for link in links
                    if role in link.roles and link.number == 1
                    if filler == TOP or filler in self._successor(context, link).label
                ]
                if same[1:]:
                    links.difference_update(same)
                    roles, fillers, _ = zip(*same, strict=True)
                    links.add(_Link(frozenset().union(*roles), frozenset().union(*fillers)))
        return links

    def _successor(self, context: Context, link: _Link) -> Context:
        """Past a number of contexts, it is not told what is passed on, and so is no model."""
        successor = self._context(link.fillers)
        if more := self._passed(context, link) - successor.label:
            core = link.fillers | more
            if core in self._contexts or len(self._contexts) < len(self._shapes) + _SPARE_CONTEXTS:
                successor = self._context(core)
        if successor in self._unfinished:
            self._unfinished[successor][context] = None
        return successor

    def _passed(self, context: Context, link: _Link) -> frozenset[Concept]:
        passes, ranges = context.passes, self._at_end(link.roles)
        return ranges.union(*[passes[role] for role in passes.keys() & link.roles])

    def _first_link(self, wanted: Concept) -> _Link:
        _, (filler,), role, number = self._shapes[wanted]
        sort = [self._concepts.literal] * self._concepts.leads_to_value(role, filler)
        return _Link(self._tbox.roles.above(role), frozenset((filler, *sort)), number)

    def _ranges(self, roles: frozenset[Role]) -> frozenset[Concept]:
        return frozenset(c for role in roles for c in self._tbox.domains.get(role ^ 1, ()))

    def _loops(self, context: Context) -> set[Role]:
        shapes = (self._shapes[each] for each in context.special)
        return {each.role ^ way for each in shapes if each.form is Form.SELF for way in (0, 1)}

    def _find_models(self) -> None:
        for context in self._unfinished:
            context.is_model = BOTTOM not in context.label and self._needs_no_choice(context)
        for context, links in self._links.items():
            context.is_model = context.is_model and all(self._is_met(context, *e) for e in links)
        users = multimap((end, each) for each, links in self._links.items() for _, end in links)
        for context in reachable((each for each in users if not each.is_model), users.get):
            context.is_model = False

    def _needs_no_choice(self, context: Context) -> bool:
        shapes = self._shapes
        room = {
            each: shapes[each].number - sum(self._counts(context, each)) for each in context.limits
        }
        context.full = [limit for limit, left in room.items() if left < 1]
        return (
            min(room.values(), default=0) >= 0
            and not any(context.label.isdisjoint(shapes[each].parts) for each in context.cases)
            and all(shapes[each].form is not Form.NOMINAL for each in context.special)
        )

    def _counts(self, context: Context, limit: Concept) -> Iterator[int]:
        _, (filler,), role, _ = self._shapes[limit]
        if role in self._loops(context):
            yield self._tbox.may_have(context.label, filler)
        for link, successor in self._links[context]:
            if role in link.roles and self._tbox.may_have(successor.label, filler):
                yield link.number

    def _is_met(self, context: Context, link: _Link, successor: Context) -> bool:
        tbox, label = self._tbox, successor.label
        for _, (filler,), role, _ in map(self._shapes.__getitem__, successor.full):
            if role ^ 1 in link.roles and tbox.may_have(context.label, filler):
                return False
        if successor.special and (link.number > 1 or is_compared(tbox, link.roles, label)):
            rivals = sum(each.number for each, _ in self._links[context])
            if few_values(self._concepts, successor.special, rivals + 2) is not None:
                return False
        return self._passed(context, link) <= label
