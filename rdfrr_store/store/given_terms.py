"""Terms as the methods take them: rdflib's, or strings with the store's prefixes."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, product

from rdflib.term import Node

from rdfrr_store.errors import OptionError
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.storage.prefixes import STANDARD
from rdfrr_store.storage.quads import Quads
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.syntax.names import spelled_out, three_terms
from rdfrr_store.syntax.nodes import from_node
from rdfrr_store.syntax.sparql.query import parse_expression, parse_term

GivenTerm = Node | str
GivenTriple = Sequence[GivenTerm] | str

ASK_THE_TABLEAU = "is_instance and is_subclass decide any expression, and their `axioms` say why"


def expression(
    knowledge: KnowledgeBase, given: GivenTerm, label: str
) -> tuple[Term, Sequence[Triple]]:
    """A term, or a variable that begins with `label` and the triples that describe it."""
    root, spelling = _parsed(knowledge, given, label)
    knowledge.misspellings.before_asking(frozenset(chain([root], *spelling)))
    return root, spelling


def _parsed(
    knowledge: KnowledgeBase, given: GivenTerm, label: str
) -> tuple[Term, Sequence[Triple]]:
    if type(given) is not str:
        return from_node(given), ()
    prefixes = STANDARD | knowledge.namespaces()
    text = spelled_out(given.strip(), prefixes)
    if text.startswith(("[", "(")):
        return parse_expression(text, prefixes, label)
    return parse_term(text, prefixes), ()


def term(knowledge: KnowledgeBase, given: GivenTerm) -> Term:
    return _meanings(knowledge, given)[0]


def triples(knowledge: KnowledgeBase, given: object) -> list[Triple]:
    """One, unless a class expression in it is stated several times."""
    subjects, predicates, objects = (_meanings(knowledge, each) for each in _three(given))
    return list(product(subjects, predicates, map(knowledge.quads.spelled, objects)))


def has_expression(given: object) -> bool:
    return any(type(each) is str and each.lstrip().startswith("[") for each in _three(given))


def _three(given: object) -> Sequence[GivenTerm]:
    terms = three_terms(given) if type(given) is str else given
    if isinstance(terms, str) or not isinstance(terms, Sequence) or len(terms) != 3:
        raise OptionError(f'a triple is three rdflib terms, or like ":rex a :Dog"; not {given!r}')
    return terms


def _meanings(knowledge: KnowledgeBase, given: GivenTerm) -> list[Term]:
    """A class expression or a list stands for each blank node that the store has for it."""
    root, spelling = expression(knowledge, given, "x")
    if not isinstance(root, Var):
        return [root]
    if nodes := spelling and {found[root] for found in _matches(spelling, {}, knowledge.quads)}:
        return sorted(nodes)
    raise OptionError(
        f"no graph has the expression {given}, so no triple has it. {ASK_THE_TABLEAU}"
    )


def _matches(
    patterns: Sequence[Triple], known: Mapping[Term, Term], quads: Quads
) -> Iterator[Mapping[Term, Term]]:
    """The ways to find the patterns among the stated triples, taking the most specific first."""
    if not patterns:
        yield known
        return

    def filled(pattern: Triple) -> tuple[Term | None, Term | None, Term | None]:
        s, p, o = (known.get(each) if isinstance(each, Var) else each for each in pattern)
        return s, p, o

    first = min(patterns, key=lambda each: (filled(each).count(None), filled(each)[0] is None))
    rest = [each for each in patterns if each != first]
    for quad in quads.match(filled(first), None):
        yield from _matches(rest, {**known, **dict(zip(first, quad[:3], strict=True))}, quads)
