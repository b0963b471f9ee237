"""What `ReasoningStore.why` gives, and the forms in which it is shown to people."""

import json
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from textwrap import wrap

from rdflib.store import Store
from rdflib.term import Node

from rdfrr_store.errors import unknown
from rdfrr_store.explain import PROOF_FORMATS, turtle
from rdfrr_store.explain.steps import Kind, Step, in_order, shown_premises
from rdfrr_store.explain.wording import Wording, WrittenOut
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.sources import rule_set_name
from rdfrr_store.logic.terms import Term, is_formula
from rdfrr_store.syntax.dot import as_svg, quoted
from rdfrr_store.syntax.nodes import to_node
from rdfrr_store.syntax.notebook import html_outline
from rdfrr_store.syntax.outline import remarked

_DEEPEST_INDENT = 24
_WIDEST_BOX = 64
_COLOURS = {
    **dict.fromkeys((Kind.ASSERTED, Kind.PREMISE), "#dcefe4"),
    **dict.fromkeys((Kind.INFERENCE, Kind.SUBSTITUTION, Kind.CUT), "#ffffff"),
    **dict.fromkeys((Kind.ABSENCE, Kind.NEGATED_GOAL, Kind.ASSUMPTION), "#f9e0d9"),
}


@dataclass(frozen=True)
class ProofStep:
    """One line of a proof.

    Attributes:
        kind: `asserted`, `inference`, `builtin`, `absence` or `aggregate`; in resolution
            `asserted`, `premise`, `negated goal`, `assumption`, `substitution` or `cut`.
        claim: What it establishes, with its terms as in Turtle.
        triple: What it establishes, if that is a triple.
        rule: The file and line of the rule, or its W3C name.
        source: The graph of an asserted triple; the graph or the rule set's name for a rule.
        premises: Positions in `Proof.steps`, all before its own.
        text: The claim as it is printed, with labels, and with class expressions written out.
        reason: Why it holds, in words.
    """

    kind: str
    claim: str
    triple: tuple[Node, ...] | None
    rule: str | None
    source: Node | str | None
    premises: tuple[int, ...]
    text: str = ""
    reason: str = ""


class Proof:
    """A proof of one or more triples. `str(proof)` is the indented tree."""

    def __init__(
        self,
        roots: Sequence[Step],
        graphs: Collection[Term] | None,
        wording: Wording,
        to_node: Callable[[Term], Node],
    ) -> None:
        """It looks up its labels now: the store may be changed or closed when it is printed."""
        self._roots = roots
        self._graphs = None if graphs is None else sorted(graphs)
        self._plain: Wording | WrittenOut = wording
        self._wording: Wording | WrittenOut = wording.about_steps(in_order(roots))
        self._to_node = to_node

    @property
    def conclusions(self) -> list[tuple[Node, ...]]:
        """The triples that it proves."""
        return [tuple(map(self._to_node, root.terms)) for root in self._roots if not root.relation]

    @cached_property
    def steps(self) -> list[ProofStep]:
        """Each after its premises."""
        return [
            ProofStep(
                step.kind.name.lower().replace("_", " "),
                self._plain.claim(step),
                None if step.relation else tuple(map(self._to_node, step.terms)),
                step.rule,
                step.source and self._public(step.source),
                tuple(self._numbers[each] for each in shown_premises(step)),
                self._wording.claim(step),
                self._wording.reason(step),
            )
            for step in self._numbers
        ]

    @property
    def sources(self) -> list[Node | str]:
        """The graphs, and the names of the rule sets, that it rests on."""
        return list(map(self._public, self._sources))

    def serialize(self, format: str = "text") -> str:
        """As `text`, `json`, `turtle` (which `verify` reads), `dot`, or `svg` (by Graphviz)."""
        match format:
            case "text":
                return "".join(f"{line}\n" for line in self._text())
            case "json":
                return json.dumps(self._data(), indent=1) + "\n"
            case "turtle":
                return turtle.write(self._roots, self._graphs, self._wording.prefixes)
            case "dot":
                return "".join(f"{line}\n" for line in self._dot())
            case "svg":
                return as_svg(self.serialize("dot"))
        raise unknown("proof format", format, PROOF_FORMATS)

    def __str__(self) -> str:
        return self.serialize().rstrip("\n")

    def __repr__(self) -> str:
        return f"<Proof of {' . '.join(map(self._wording.claim, self._roots))}>"

    def __getstate__(self) -> dict[str, object]:
        """Without the rules, and without the store unless a formula needs it for its contents."""
        steps, wording = in_order(self._roots), self._wording
        shown = [*self._roots, *self._numbers]
        ways = self._plain.claim, wording.claim, wording.reason
        claims, texts, reasons = ({step: say(step) for step in shown} for say in ways)
        prefixes, written_out = dict(wording.prefixes), frozenset(filter(wording.writes_out, shown))
        has_formula = any(is_formula(t) for s in steps for t in (*s.terms, s.source) if t)
        return {
            "_premises_first": steps,  # or pickle would recurse as deep as the proof is
            "_roots": self._roots,
            "_graphs": self._graphs,
            "_wording": WrittenOut(prefixes, texts, reasons, written_out),
            "_plain": WrittenOut(prefixes, claims, {}),
            "_to_node": self._to_node if has_formula else partial(to_node, store=Store()),
        }

    def _repr_html_(self) -> str:
        return html_outline(str(self))

    @cached_property
    def _sources(self) -> list[Term]:
        return list({step.source: None for step in in_order(self._roots) if step.source})

    @cached_property
    def _numbers(self) -> dict[Step, int]:
        return {step: number for number, step in enumerate(self._shown())}

    def _shown(self) -> list[Step]:
        shown = set(reachable(self._roots, shown_premises))
        return [step for step in in_order(self._roots) if step in shown]

    def _public(self, source: Term) -> Node | str:
        return rule_set_name(source) or self._to_node(source)

    def _below(self, step: Step) -> list[Step]:
        """Without the parts of the class expressions and lists that are written out elsewhere."""
        premises = shown_premises(step)
        is_built_in = step.kind in (Kind.INFERENCE, Kind.TABLEAU) and not step.source
        return [each for each in premises if not (is_built_in and self._wording.writes_out(each))]

    def _text(self) -> Iterator[str]:
        return self._tree(self._roots) if self._roots else iter(["# this rests on no triple"])

    def _text_of_a_conflict(self) -> Iterator[str]:
        """Nobody has asked about its triples, so those that only spell another can be left out."""
        roots = [root for root in self._roots if not self._wording.writes_out(root)]
        return self._tree(roots) if 0 < len(roots) < len(self._roots) else self._text()

    def _tree(self, roots: Sequence[Step]) -> Iterator[str]:
        pending, explained = [(root, 0) for root in reversed(roots)], set()
        while pending:
            step, depth = pending.pop()
            margin = "  " * min(depth, _DEEPEST_INDENT) + f"[{depth}] " * (depth > _DEEPEST_INDENT)
            reason = "as above" if step in explained else self._wording.reason(step)
            yield remarked(margin + self._wording.claim(step), reason)
            if step not in explained and (below := self._below(step)):
                explained.add(step)
                pending += ((each, depth + 1) for each in reversed(below))

    def _data(self) -> dict[str, object]:
        steps = list(map(self._described, self._numbers))
        return {"proves": [self._numbers[root] for root in self._roots], "steps": steps}

    def _described(self, step: Step) -> dict[str, object]:
        shown = self.steps[self._numbers[step]]
        return {
            "kind": shown.kind,
            "claim": shown.claim,
            "triple": None if step.relation else step.terms,
            "rule": step.rule,
            "substitution": {name.name: term for name, term in step.substitution.items()},
            "source": step.source and (rule_set_name(step.source) or step.source),
            "premises": shown.premises,
            "text": shown.text,
            "reason": shown.reason,
        }

    def _dot(self) -> Iterator[str]:
        yield "digraph proof {"
        yield "  rankdir=RL;"
        yield '  node [shape=box, style="rounded,filled", fontname=Helvetica, fontsize=11];'
        drawn = set(reachable(self._roots, self._below))
        for step, number in (each for each in self._numbers.items() if each[0] in drawn):
            label = quoted(
                *_lines(self._wording.claim(step)), *_lines(f"# {self._wording.reason(step)}")
            )
            colour, width = _COLOURS.get(step.kind, "#f1ecd8"), 2 if step in self._roots else 1
            yield f'  s{number} [label={label}, fillcolor="{colour}", penwidth={width}];'
            yield from (f"  s{self._numbers[each]} -> s{number};" for each in self._below(step))
        yield "}"


def _lines(text: str) -> list[str]:
    return wrap(text, _WIDEST_BOX, break_long_words=False, break_on_hyphens=False)
