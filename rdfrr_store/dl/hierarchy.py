"""What `ReasoningStore.classify` gives."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

from rdflib.term import Node, URIRef

from rdfrr_store.dl.completion import stated
from rdfrr_store.dl.decider import Decider
from rdfrr_store.dl.findings import Finding
from rdfrr_store.dl.tableau.concepts import BOTTOM
from rdfrr_store.errors import OptionError, unknown
from rdfrr_store.explain.horn import HornClauses
from rdfrr_store.explain.wording import Wording
from rdfrr_store.logic.printing import prefix_lines
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import OWL, PREFIXES
from rdfrr_store.progress import phase
from rdfrr_store.syntax.names import spelled_out
from rdfrr_store.syntax.nodes import from_node

_DEEPEST_INDENT = 40


def superclasses(decider: Decider) -> dict[Term, frozenset[Term] | None]:
    """Of each class, itself and owl:Thing among them; None for one that is empty."""
    terminology, subsumption = decider.terminology, decider.subsumption()
    read, names = terminology.reading.expressions.concept, terminology.concepts.class_names
    found: dict[Term, frozenset[Term] | None] = {}
    with phase("classifying", len(decider.classes), "classes") as advance:
        for cls in sorted(decider.classes):
            above = subsumption.named(read(cls))
            named = decider.classes.keys() & (names.get(each, OWL.Thing) for each in above)
            found[cls] = None if BOTTOM in above else frozenset(named | {cls})
            advance(1)
    return found


class Hierarchy:
    """The named classes in their order. `str()` is the tree.

    Attributes:
        unsatisfiable: The classes that can have no member, each with a finding that has `axioms`.
        incomplete: Why a subsumption may be missing.
    """

    def __init__(
        self,
        above: Mapping[Term, frozenset[Term] | None],
        empty: Mapping[Term, Finding],
        incomplete: Sequence[str],
        wording: Wording,
        to_node: Callable[[Term], Node],
    ) -> None:
        self.unsatisfiable = {to_node(cls): finding for cls, finding in empty.items()}
        self.incomplete = tuple(incomplete)
        self._empty, self._to_node = empty, to_node
        long = (cls for cls in above if wording.term(cls) == cls and "" not in wording.prefixes)
        bases = Counter(re.sub(r"[^#/]*$", "", cls[1:]) for cls in long if re.search("[#/]", cls))
        self._added = {"": max(bases, key=bases.__getitem__)} if any(bases) else {}
        self._wording = Wording(
            {**wording.prefixes, **self._added}, HornClauses([]), wording.glossary
        )
        self._labelled = self._wording.about(above)
        alike: dict[frozenset[Term] | None, list[Term]] = defaultdict(list)
        for cls in sorted(above, key=lambda cls: cls not in (OWL.Thing, OWL.Nothing)):
            alike[above[cls]].append(cls)
        self._group = {cls: group for group in alike.values() for cls in group}
        self._parents: dict[Term, list[Term]] = {}
        self._children: dict[Term, list[Term]] = defaultdict(list)
        for classes, (first, *_) in alike.items():
            strict = {self._group[each][0] for each in classes or ()} - {first}
            nearest: list[Term] = []
            covered: set[Term] = set()
            for each in sorted(strict, key=lambda cls: -len(above[cls] or ())):
                if each not in covered:
                    nearest.append(each)
                    covered |= above[each] or set()
            self._parents[first] = sorted(nearest)
            for parent in nearest:
                self._children[parent].append(first)

    @property
    def classes(self) -> list[Node]:
        """All the named classes."""
        return list(map(self._to_node, sorted(self._group)))

    def parents(self, cls: Node | str) -> list[Node]:
        """Its direct superclasses. An empty class has none."""
        return self._nodes(self._parents[self._first(cls)])

    def children(self, cls: Node | str) -> list[Node]:
        """Its direct subclasses, but for the empty ones."""
        return self._nodes(self._children.get(self._first(cls), []))

    def equivalents(self, cls: Node | str) -> list[Node]:
        """The other named classes that have to have the same members."""
        term = self._term(cls)
        return [each for each in self._nodes([self._first(cls)]) if from_node(each) != term]

    def serialize(self, format: str = "tree") -> str:
        """As a `tree`, or as `turtle` with the direct subclass and the equivalence axioms."""
        if format not in ("tree", "turtle"):
            raise unknown("format of a hierarchy", format, ("tree", "turtle"))
        lines = list(self._tree() if format == "tree" else self._turtle())
        lines += (f"# may be incomplete: {reason}" for reason in self.incomplete)
        text = "".join(f"{line}\n" for line in lines)
        used = self._added if format == "tree" else {**PREFIXES, **self._wording.prefixes}
        return "\n".join([*prefix_lines(used, text), text])

    def __str__(self) -> str:
        return self.serialize().rstrip("\n")

    def _tree(self) -> Iterator[str]:
        pending, shown = [(OWL.Thing, 0)], set()
        while pending:
            cls, depth = pending.pop()
            below = self._children.get(cls, [])
            names = " = ".join(map(self._labelled.term, self._group[cls]))
            margin = "  " * min(depth, _DEEPEST_INDENT) + f"[{depth}] " * (depth > _DEEPEST_INDENT)
            yield f"{margin}{names}{'  # as above' * bool(below and cls in shown)}"
            pending += ((each, depth + 1) for each in reversed(below) if cls not in shown)
            shown.add(cls)
        for cls, finding in self._empty.items():
            yield f"{self._labelled.term(cls)} = owl:Nothing, because of:"
            yield from (f"  {stated(axiom, self._wording)}" for axiom in finding._found)

    def _turtle(self) -> Iterator[str]:
        term = self._wording.term
        for cls, group in sorted(self._group.items()):
            said = [f"rdfs:subClassOf {term(each)}" for each in self._parents[group[0]]]
            said += (f"owl:equivalentClass {term(each)}" for each in group[:1] if each != cls)
            if cls not in (OWL.Thing, OWL.Nothing):
                yield " ; ".join([f"{term(cls)} a owl:Class", *said]) + " ."

    def _term(self, cls: Node | str) -> Term:
        if type(cls) is str:
            name = spelled_out(cls, {**PREFIXES, **self._wording.prefixes})
            cls = URIRef(name.removeprefix("<").removesuffix(">"))
        return from_node(cls)

    def _first(self, cls: Node | str) -> Term:
        group = self._group.get(self._term(cls))
        if group is None:
            raise OptionError(f"{cls} is not a class of this ontology")
        return group[0]

    def _nodes(self, firsts: Sequence[Term]) -> list[Node]:
        return [self._to_node(each) for first in firsts for each in self._group[first]]
