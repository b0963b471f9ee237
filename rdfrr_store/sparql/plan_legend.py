"""What each notation in a plan means. A plan lists only those that it uses."""

import re
from collections.abc import Iterable

# How to recognise it, what it looks like, and what it means.
_NOTATIONS = (
    (r"^subgraph\d", "subgraph1(?x)", "the matches of the patterns under Subgraph 1"),
    (r" <= ", "A <= B, C .", "A follows from B and C, which are matched in that order"),
    (r"\bgiven\(", "given(?x)", "values that come from another part of the query"),
    (r"\bstored\(", "stored(...)", "asserted triples, read from the store"),
    (r" a \S+\|", "a :A|:B", "in any of these classes: a class and its subclasses"),
    (r"\][bf]+", "[...]bf", "inferred; each argument is known (b, bound) or sought (f, free)"),
    (r"\bdemand\[", "demand[...]", "the values that the rules are run for; _ is left open"),
    (r"\bwalk\(", "walk(?x ?y) along [...]", "zero or more such steps lead from ?x to ?y"),
    (r"\bstep\(", "step(...)", "inferred without following a transitive property"),
    (r"\bdirect\(", "direct(...)", "in a class, not counting what its subclasses add"),
    (r"\bstated\(", "stated(...)", "axioms, without those that only restate others"),
    (r"\bedge\(", "edge(s p o)", "a triple with any property"),
    (r"\bmember\(", "member(x c)", "x is in the class c, whichever that is"),
    (r"\btriple\(", "triple(s p o)", "an edge(...) or a member(...)"),
    (r"\) in \{", "(?a ?b) in {...}", "a row of a table, most often of axioms of one kind"),
    (r"\.\.\.\d+ more", "...5 more", "so many are not shown"),
    (r"(<=|,) not ", "not ...", "holds if nothing matches"),
    (r"\) over ", "f(...) over r", "an aggregate of all the matches of r"),
    (r"\bexpression\[", "expression[...](...)", "computed from the arguments; ?1 is the first"),
    (r"\badded ", "added ...", "what one named graph adds to the ontology graphs"),
    (r"\?_:graph", "?_:graph", "the named graph that is being matched"),
    (r"\?_:(?!graph)", "?_:name", "a variable for a blank node, or for a point on a path"),
    (r"(?<!\?)\b_:", "_:name", "a blank node, such as a class expression"),
    (
        r"(?<![\w:-])(?!(subgraph\d+|given|stored|walk|step|direct|stated|edge|member|triple)\()"
        r"[\w:<>-]+\(",
        "name(...)",
        "a builtin, or a relation that only the rules use",
    ),
)
_COMMENTS = (
    (
        r"# derived all of",
        "derived all of [...]",
        "deriving everything was cheaper than being selective",
    ),
    (r"# (?!derived all of|subgraph\d)", "(a comment)", "says where the rules below it come from"),
)
_STRING_OR_IRI = re.compile(r'"(?:[^"\\]|\\.)*"|<[^<>\s]+>')


def legend(program: Iterable[str]) -> tuple[tuple[str, str], ...]:
    """Each notation with its meaning."""
    lines = [_STRING_OR_IRI.sub("<>", line) for line in program]
    rules, comments = ("\n".join(x for x in lines if x.startswith("#") == c) for c in (False, True))
    return tuple(
        (notation, meaning)
        for table, text in ((_NOTATIONS, rules), (_COMMENTS, comments))
        for sign, notation, meaning in table
        if re.search(sign, text, re.MULTILINE)
    )
