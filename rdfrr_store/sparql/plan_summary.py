"""The plain lines at the top of a plan: what needs inference, and what that draws on."""

import re
from collections.abc import Collection, Iterator, Sequence

from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.logic.digraph import strong_components
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.rules import Atom, Condition, Members, Rule, View
from rdfrr_store.logic.terms import Term, is_blank
from rdfrr_store.logic.vocabulary import OWL
from rdfrr_store.ontology.rule_sentences import MEANINGS
from rdfrr_store.rewrite.magic import MagicRule
from rdfrr_store.rewrite.unfold import STORED_FACTS

_LISTED = 8
_NAMES_LISTED = 3
_OWN_RULE = "the rule at "
_NO_RULE = (STORED_FACTS, "any predicate", "the generic rules")


class Digest:
    """Is told of the patterns and the rewritten rules, and then gives its lines."""

    def __init__(self, printer: Printer) -> None:
        self._printer = printer
        self._inferred: dict[str, None] = {}
        self._asserted: dict[str, None] = {}
        self._hierarchies: dict[str, None] = {}
        self._rules: dict[str, None] = {}

    def add_pattern(self, pattern: Atom, reasoner: Reasoner) -> None:
        rewriter, asked = reasoner.engine.rewriter, reasoner.normalise(pattern)
        resolved = rewriter.resolve(asked)
        is_inferred = not _only_reads(resolved, asked)
        if isinstance(resolved, Atom) and resolved.relation.view is not View.STORED:
            rules = rewriter.definition(resolved.relation)
            is_inferred = not all(map(_only_copies, rules))
        elif isinstance(resolved, Members):
            self._add_classes(resolved.classes, reasoner, asked.relation.cls)
        if reasoner.completion and reasoner.completion.bears_on(reasoner, pattern):
            is_inferred, self._rules[str(reasoner.completion)] = True, None
        if reasoner.equality:
            self._rules["equality (owl:sameAs), which bears on every pattern"] = None
        (self._inferred if is_inferred else self._asserted)[self._printer.condition(pattern)] = None

    def add_rule(self, rule: MagicRule, reasoner: Reasoner) -> None:
        self._rules.update(dict.fromkeys(_in_words(rule.origin)))
        for condition, *_ in rule.steps:
            if isinstance(condition, Members):
                self._add_classes(condition.classes, reasoner, rule.head.relation.cls)
            elif rule.origin == STORED_FACTS and isinstance(condition, Atom):
                self._add_property(condition, rule.head)

    def lines(self) -> tuple[str, ...]:
        asserted = [pattern for pattern in self._asserted if pattern not in self._inferred]
        own_first = sorted(self._rules, key=lambda rule: not rule.startswith(_OWN_RULE))
        parts = (
            ("Patterns that need inference", self._inferred, " . "),
            ("Patterns that need no rule", asserted, " . "),
            ("Hierarchies", self._hierarchies, "; "),
            ("Rules that can contribute", own_first, "; "),
        )
        return tuple(
            f"{heading}: {_some(list(items), _LISTED, joint)}"
            for heading, items, joint in parts
            if items
        )

    def _add_classes(self, classes: Collection[Term], by: Reasoner, likely: Term | None) -> None:
        """They are a class and all its subclasses."""
        if len(classes) < 2:
            return
        *_, highest = strong_components(classes, by.engine.rewriter.program.subclasses_of)
        top = likely if likely and likely in highest else min(highest)
        below = sorted(
            each for each in classes if each not in (top, OWL.Nothing) and not is_blank(each)
        )
        if below and not is_blank(top):
            names = _some(list(map(self._printer.term, below)), _NAMES_LISTED, ", ")
            self._count_as(names, top, are_many=len(below) > 1)

    def _add_property(self, read: Atom, head: Atom) -> None:
        below, top = read.relation.predicate, head.relation.predicate
        if not (below and top and read.relation.is_of_triples and head.relation.is_of_triples):
            return
        if read.args[:2] != head.args[:2]:
            self._count_as(f"{self._printer.term(below)}, read backwards,", top)
        elif below != top:
            self._count_as(self._printer.term(below), top)

    def _count_as(self, names: str, top: Term, are_many: bool = False) -> None:
        verb = "count" if are_many else "counts"
        self._hierarchies[f"{names} {verb} as {self._printer.term(top)}"] = None


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def duration(seconds: float) -> str:
    return f"{seconds:,.1f} s" if seconds >= 1 else f"{seconds * 1000:.1f} ms"


def _only_reads(condition: Condition, asked: Atom) -> bool:
    """Whether it gives just the asserted matches of what was asked."""
    if isinstance(condition, Members):
        return len(condition.classes) == 1
    return condition == asked.seen_as(View.STORED)


def _only_copies(rule: Rule) -> bool:
    return len(rule.body) == 1 and _only_reads(rule.body[0], rule.head)


def _in_words(origin: str) -> Iterator[str]:
    """A rewritten rule may come from several, or stand for many of one shape."""
    for name in origin.split(", "):
        if name in MEANINGS:
            yield f"{MEANINGS[name].topic} ({name})"
        elif name not in _NO_RULE and not re.fullmatch(r"with \d+ more .*", name):
            yield _OWN_RULE + name if ":" in name else name


def _some(items: Sequence[str], most: int, joint: str) -> str:
    rest = len(items) - most
    return joint.join(items[:most]) + f" and {rest:,} more" if rest > 1 else joint.join(items)
