"""The terms of one proof as a person reads them: with labels, and with blank nodes written out."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain

from rdfrr_store.explain.glossary import Glossary, descriptions_in
from rdfrr_store.explain.manchester import Description, Manchester
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.lists import members_of
from rdfrr_store.logic.terms import Term, Triple, is_blank

_BRIEF = 60


class Readable:
    """It looks everything up when it is made, and then needs no store."""

    def __init__(
        self,
        terms: Iterable[Term],
        spelling: Sequence[Triple],
        given: Mapping[Term, Description],
        glossary: Glossary,
        plain: Callable[[Term], str],
    ) -> None:
        """`terms` are what the text is about. `spelling` has the triples of class expressions and
        lists that it uses besides, which rules may have derived.
        """
        self._plain = plain
        self._prominent = dict.fromkeys(terms)
        shown = reachable(self._prominent, members_of)
        starts = [*shown, *chain.from_iterable(spelling)]
        self._descriptions = glossary.descriptions(starts, given, descriptions_in(spelling))
        self._on_show = set(reachable(shown, self._parts_of))
        self._labels = glossary.labels(reachable(starts, self._parts_of))
        self._uses = Counter(self._labels.values())

    def text(self, term: Term) -> str:
        if not is_blank(term):
            return self._labelled(term)
        prominent = self._prominent if term in self._prominent else ()
        return Manchester(self._descriptions, self._labelled, prominent).text(term)

    def brief(self, term: Term) -> str:
        """For a sentence beside a line that has the term in full."""
        text = Manchester(self._descriptions, self._label_alone).text(term)
        if len(text) <= _BRIEF:
            return text
        return Manchester(self._descriptions, self._label_alone, deepest=1, members_shown=3).text(
            term
        )

    def shows(self, subject: Term, predicate: Term, object_: Term) -> bool:
        """Whether the triple is part of the text of one of the terms."""
        pairs = self._descriptions.get(subject, ())
        return subject in self._on_show and (predicate, object_) in pairs

    def _parts_of(self, node: Term) -> list[Term]:
        return [value for _, value in self._descriptions.get(node, ())]

    def _labelled(self, term: Term) -> str:
        text = self._plain(term)
        return f"{self._labels[term]}[{text}]" if term in self._labels else text

    def _label_alone(self, term: Term) -> str:
        label = self._labels.get(term, "")
        return label if self._uses[label] == 1 else self._labelled(term)
