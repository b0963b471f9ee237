"""Regular expressions: what they mean, and that they can be stopped."""

import random
import re
from itertools import count, cycle

import pyoxigraph as ox
import pytest
from hypothesis import settings

from rdfrr_store import LimitExceeded, Limits
from rdfrr_store.errors import RuleError
from rdfrr_store.limits import interruptible, metered
from rdfrr_store.values import backtracking, linear_matching, patterns, watching, xpath_syntax
from rdfrr_store.values.patterns import InvalidPattern, python_pattern, xpath_pattern
from tests.examples import graph_of, rows

ENDLESS, STUBBORN = r"^(\w+\s?)+\1$", "a" * 5_000 + "!"


@pytest.fixture(params=["at once", "stoppably"])
def either_way(request, monkeypatch):
    if request.param == "stoppably":
        monkeypatch.setattr(patterns, "_STEPS_AT_ONCE", 0)


@pytest.mark.parametrize(
    ("pattern", "flags", "hit", "miss"),
    [
        (r"^\w{3,30}$", "", "k_é\u0301", "a+b"),
        (r"^\p{L}{2,50}$", "", "Ωa", "a1"),
        (r"^\P{Lu}$", "", "a", "A"),
        (r"^\p{Lu}b$", "i", "AB", "aB"),
        (r"^\p{IsBasicLatin}\p{IsGreek}\p{IsLatin-1Supplement}$", "", "aΩé", "aΩe"),
        (r"^(.)\1$", "", "aa", "ab"),
        (r"^(a)\1$", "i", "aA", "ab"),
        (r"^(a)?b\1$", "", "b", "ab"),
        (r"^(a)\10$", "", "aa0", "aa"),
        (r"^[a-z-[aeiou]]$", "", "b", "e"),
        (r"^[a-z-[a-f-[c]]]$", "", "c", "d"),
        (r"^[^a-z-[0-9]]$", "", "A", "1"),
        (r"^[A-Z-[IO]]$", "i", "b", "i"),
        (r"^[^Q]$", "i", "r", "q"),
        (r"^[\S ]$", "", " ", "\n"),
        (r"^[a-]$", "", "-", "b"),
        (r"^\i\c*$", "", "_a-1", "1a"),
        (r"^\s$", "", "\r", "\xa0"),
        (r"^\d$", "", "٣", "²"),
        ("a$", "", "a", "a\n"),
        ("^b$", "m", "a\nb\nc", "ab\n"),
        ("^$", "m", "a\n\nb", "a\n"),
        ("a.b", "", "a😀b", "a\rb"),
        ("a.b", "s", "a\nb", "ab"),
        ("a b[ ]c # why", "x", "ab c", "a b c"),
        ("a.[", "qi", "A.[", "ab["),
        ("ß", "i", "ẞ", "ss"),
        (r"a(?i)b|c", "", "C", "Ab"),
        (r"(?i:a)b", "", "Ab", "AB"),
        (r"\bé\b", "", "a é", "aé"),
        (r"(?<=a+)b(?!c)", "", "aab", "abc"),
        (r"^[[:alpha:]]\x41\u00e9\x{1F600}\/\z", "", "zAé😀/", "éAé😀/"),
        (r"^[a-z&&[^b]][a-z--c][a-c~~b-d]$", "", "aad", "aab"),
        ("\ud800", "", "a\ud800", "a"),
    ],
    ids=ascii,
)
def test_matching(pattern, flags, hit, miss, either_way):
    compiled = xpath_pattern(pattern, flags)
    assert compiled.matches([hit, miss]) == [True, False]
    assert compiled.matches([hit]) + compiled.matches([miss]) == [True, False]


@pytest.mark.parametrize(
    ("pattern", "replacement", "expected"),
    [
        ("(b)", "$10", "ab0c"),
        ("(b)", "[$2$0]", "a[b]c"),
        ("(x)?b", "[$1]", "a[]c"),
        ("(((((((((b)))))))))(c)", "$10$11", "acb1"),
        ("b", r"\$1\\", "a$1\\c"),
        ("b", "$", "a$c"),
        ("(?P<it>b)", "${it}x${1}$it", "abxbbc"),
        ("^", "-", "-abc"),
        (".*", "-", "-"),
        ("b*", "-", "-a-c-"),
    ],
)
def test_replacing(pattern, replacement, expected, either_way):
    assert xpath_pattern(pattern).replaced(["abc"], replacement) == [expected]


def test_tokens(either_way):
    assert xpath_pattern("(,|;)+").tokens(",a;,b") == ["", "a", "b"]
    assert xpath_pattern(",*").tokens("a,b") == ["", "a", "b", ""]
    assert xpath_pattern(",").tokens("") == []


@pytest.mark.parametrize(
    "pattern",
    [
        *("(", ")", "[a", "[]", "*a", "a{", "a{2,1}", "[b-a]", "\\", r"\y", r"\1(a)", r"(a\1)"),
        *(r"\p{Nothing}", r"\p{IsNothing}", r"\p{", r"\pQ", r"\x{110000}", "(?#a)", r"[a-\d]"),
        *("(a{1000}){1000}", "(" * 999 + ")" * 999, "[" * 999, "a" + "*" * 999, "a" * 200_000),
    ],
    ids=lambda pattern: pattern[:20],
)
def test_an_invalid_pattern(pattern):
    with pytest.raises(InvalidPattern, match="is not a regular expression: ."):
        xpath_pattern(pattern)


def test_invalid_flags_and_replacements():
    with pytest.raises(InvalidPattern, match="no flag 'g'"):
        xpath_pattern("a", "ig")
    for replacement in ("$name", r"\1"):
        with pytest.raises(InvalidPattern, match="names no group"):
            xpath_pattern("(a)").replaced(["a"], replacement)


def random_pattern(chance, atoms, depth=2):
    def piece():
        is_group = depth and chance.random() < 0.3
        atom = f"({random_pattern(chance, atoms, depth - 1)})" if is_group else chance.choice(atoms)
        is_place = atom in ("^", "$", r"\b", r"\A", r"\Z")
        return atom + chance.choice(["", "", "", "?", "*", "+", "{2}", "{1,2}", "+?"]) * (
            not is_place
        )

    sequences = ("".join(piece() for _ in range(chance.randint(1, 3))) for _ in range(2))
    return "|".join(list(sequences)[: chance.choice((1, 1, 2))])


def random_cases(atoms, letters):
    chance = random.Random(1)
    for _ in range(4 * settings().max_examples):
        texts = ["".join(chance.choices(letters, k=chance.randint(0, 5))) for _ in range(12)]
        yield random_pattern(chance, atoms), chance.choice(("", "", "i", "s")), texts


@pytest.mark.random
def test_against_the_translation_of_elementpath(either_way):
    translate = pytest.importorskip("elementpath.regex").translate_pattern
    atoms = [
        "a",
        "b",
        "é",
        ".",
        "^",
        "$",
        r"\.",
        "[ab]",
        "[^a]",
        "[a-z-[b]]",
        r"[\d-]",
        r"\p{Ll}",
        r"\s",
    ]
    for pattern, _, texts in random_cases(atoms, "aabéB1. -\n"):
        theirs = re.compile(translate(pattern))
        assert xpath_pattern(pattern).matches(texts) == [bool(theirs.search(t)) for t in texts], (
            pattern
        )


@pytest.mark.random
def test_what_oxigraph_takes_means_the_same(either_way):
    atoms = [
        "a",
        "é",
        ".",
        "^",
        "$",
        r"\b",
        r"\w",
        r"\W",
        r"[\w&&[^a]]",
        "[[:upper:]1]",
        "(?i:b)",
        r"[^\d\s]",
    ]
    oxigraph = ox.Store()
    for pattern, flags, texts in random_cases(atoms, "aabéÉB1²_ +\n\u0301"):
        listed = " ".join(f"({i} {ox.Literal(text)})" for i, text in enumerate(texts))
        query = f'SELECT (REGEX(?t, {ox.Literal(pattern)}, "{flags}") AS ?is) {{ VALUES (?i ?t) {{ {listed} }} }} ORDER BY ?i'
        theirs = [row[0] and row[0].value == "true" for row in oxigraph.query(query)]
        if None not in theirs:  # it gives up on a pattern that compiles to much
            assert xpath_pattern(pattern, flags).matches(texts) == theirs, (pattern, flags, texts)


@pytest.mark.random
def test_a_pattern_of_n3_means_what_it_does_to_python(either_way):
    atoms = [
        "a",
        "é",
        ".",
        "^",
        "$",
        r"\b",
        r"\Z",
        r"\w",
        r"[\Wa]",
        r"[^\s1]",
        r"(?a:\w)",
        "(?m:^)",
        "(?:(?<!a)b)",
        "(?:a{e})",
    ]
    for pattern, flags, texts in random_cases(atoms, "aabéÉB1²_ \x1c\n\u0301"):
        ours, theirs = python_pattern(f"(?u{flags}){pattern}"), re.compile(f"(?u{flags}){pattern}")
        assert ours.matches(texts) == [bool(theirs.search(text)) for text in texts], (
            pattern,
            texts,
        )
        if not theirs.groups:  # the two repeat a group that is empty differently
            assert ours.replaced(texts, "<$0>") == [theirs.sub(r"<\g<0>>", text) for text in texts]


@pytest.mark.random
def test_the_short_cuts_of_replacing_change_nothing(either_way, monkeypatch):
    """Against `re` on the bare translation, with the empty matches left out one by one."""
    monkeypatch.setattr(patterns, "_SHORT_TEXT", 0)
    starts = cycle([".*", "[ab]+", "([^b]*?)", "(?:[a ]+b|a)", "([ab]*a)+", "(?:.+)?", ""])
    for pattern, flags, texts in random_cases(["a", "b", ".", "^", "$", "[ab]", "[^a]"], "aabB \n"):
        pattern = next(starts) + pattern
        source = xpath_syntax.translate(pattern, flags).source
        if any(group.getwidth()[0] == 0 for group in repeated(backtracking.parse(source))):
            continue  # the two repeat a group that is empty differently
        expected = []
        for text in texts:
            pieces, end = [], -1
            for found in re.finditer(source, text):
                if found.end() > end:
                    pieces += text[max(end, 0) : found.start()], f"<{found[0]}>"
                    end = found.end()
            expected.append("".join(pieces) + text[max(end, 0) :])
        assert xpath_pattern(pattern, flags).replaced(texts, "<$0>") == expected, (pattern, texts)


def repeated(tree):
    for operation, argument in tree:
        for child in backtracking._children(str(operation), argument):
            yield from [child] * ("REPEAT" in str(operation))
            yield from repeated(child)


@pytest.mark.parametrize("pattern", [".*#", "(.*)#", "[^/]+#", "(?s).*?#"])
def test_a_run_at_the_start_is_not_gone_through_from_each_of_its_places(pattern):
    """That would be five billion steps."""
    with metered(Limits(timeout=60)):
        assert xpath_pattern(pattern).replaced(["a#" + "b" * 100_000], "") == ["b" * 100_000]


def test_much_text_goes_to_the_linear_matcher_in_batches(monkeypatch):
    monkeypatch.setattr(linear_matching, "_TEXTS_AT_ONCE", 7)
    texts = ["é" * 400 + ("DOG" if i % 3 else "do") for i in range(50)]
    assert linear_matching.are_found("(?i:cat|dog)", 7, texts) == [i % 3 > 0 for i in range(50)]
    for pattern in ("cat|dog", "cat|(?<=é)dog"):
        for more in ([], ["\ud800dog" if "<" not in pattern else "\ud800cat"]):
            found = xpath_pattern(pattern, "i").matches(texts + more)
            assert found == [i % 3 > 0 for i in range(50)] + [True] * len(more)


@pytest.mark.parametrize("compile", [xpath_pattern, python_pattern])
def test_the_clock_is_looked_at_while_a_long_pattern_is_compiled(compile):
    def interrupt():
        raise KeyboardInterrupt

    with interruptible(interrupt), metered(Limits()), pytest.raises(KeyboardInterrupt):
        compile("ab" * 600)


def test_only_what_can_take_long_is_made_stoppable(monkeypatch):
    calls = []
    monkeypatch.setattr(
        patterns._XPathPattern, "_are_found", lambda *args: calls.append(args) or []
    )
    for pattern in (r"^\w{3,30}$", "a.*b", r"^[\w.]+@\w+(\.\w+)+$", "([^/]*/)*x", "cat|dog"):
        xpath_pattern(pattern).matches(["some ordinary words"] * 100)
    xpath_pattern(r"x\s+").matches(["a" * 100_000])
    assert not calls
    xpath_pattern("a.*b").matches(["a" * 100_000, *["a"] * 100])
    assert len(calls) == 1
    risky = (ENDLESS, r"(\.[\w.]+)+$", r"(_\w*)*$", r"(,[^;]+)+$", r"(,a+a+)+$", r"(?i)(a[A-Z]+)+$")
    for pattern in risky:
        xpath_pattern(pattern).matches(["a" * 40])
    assert len(calls) == 1 + len(risky)


@pytest.mark.parametrize(
    ("pattern", "text"),
    [
        (ENDLESS, STUBBORN),
        ("a" * 9_000 + r"(.*)\1[xy]", "a" * 200_000),
        (r"(a|aa)+\1$", STUBBORN),
        (r"(.*)(.*)(.*)(.*)\1\2[xy]", STUBBORN),
        (r"^(a?){60}a{60}\1[xy]", "a" * 200 + "x"),
    ],
    ids=["nested", "long", "alternatives", "polynomial", "counted"],
)
@pytest.mark.parametrize("compile", [xpath_pattern, python_pattern])
def test_the_time_limit(compile, pattern, text):
    with metered(Limits(timeout=0.06)), pytest.raises(LimitExceeded, match="timeout"):
        compile(pattern).matches([text])


def test_many_short_matches_look_at_the_clock():
    looks = count()
    with interruptible(looks.__next__), metered(Limits()):
        xpath_pattern("a.*b.*c").matches(["x" * 100] * 1_000)
    assert next(looks) > 10


def test_an_interrupt_needs_no_time_limit():
    looks = count()

    def interrupt():
        if next(looks) > 3:
            raise KeyboardInterrupt

    with interruptible(interrupt), metered(Limits()), pytest.raises(KeyboardInterrupt):
        xpath_pattern(ENDLESS).matches([STUBBORN])


def test_a_match_that_outlasts_its_first_tries_has_its_result(monkeypatch):
    monkeypatch.setattr(watching, "GLANCE", 0.000_1)
    assert xpath_pattern(r"(.*)(.*)\1[xy]").replaced(["a" * 100 + "\nx"], "-") == [
        "a" * 100 + "\n-"
    ]


@pytest.mark.parametrize(
    "condition",
    [
        "?t string:matches P",
        "?t string:notMatches P",
        '(?t P "") string:replace ?r',
        "(?t P) string:scrape ?r",
        "?t <http://www.w3.org/2003/11/swrlb#matches> P",
        '(?t P "") <http://www.w3.org/2007/rif-builtin-function#replace> ?r',
        "(?t P) <http://www.w3.org/2003/11/swrlb#tokenize> ?r",
    ],
)
def test_a_pattern_in_a_rule(condition):
    def hits(pattern):
        rules = f"{{ ?x :t ?t . {condition.replace('P', str(ox.Literal(pattern)))} }} => {{ ?x a :Hit }} ."
        return rows(
            graph_of(f':a :t "{STUBBORN}" .', rules, "n3"),
            "SELECT * { ?x a :Hit }",
            timeout=0.15 if pattern == ENDLESS else 60,
        )

    with pytest.raises(RuleError, match="not a regular expression"):
        hits("(")
    with pytest.raises(LimitExceeded, match="timeout"):
        hits(ENDLESS)


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [("a", "b" * 100_000), ("(?=(.*))", "$1" * 50)],
    ids=["text", "groups"],
)
def test_a_long_result_is_refused_before_it_is_made(pattern, replacement):
    """In full it would take 10 GB or more."""
    with metered(Limits(long_text=1_000_000)), pytest.raises(LimitExceeded, match="long_text"):
        xpath_pattern(pattern).replaced(["a" * 100_000], replacement)


@pytest.mark.parametrize(
    ("pattern", "miss", "hit"),
    [
        ("(a|aa)+$", "a" * 80 + "!", "a" * 80 + '!"\\\na'),
        ("(?i)(é+É+)+y", "é" * 5_000, "é" * 5_000 + "-éÉY"),
        (r".*a.*b.*c.*\d", "abc" * 5_000, "abc" * 5_000 + "\nabc٣"),
    ],
    ids=range(3),
)
def test_a_pattern_that_needs_no_backtracking_does_not_stall(pattern, miss, hit):
    with metered(Limits(timeout=60)):
        assert xpath_pattern(pattern).matches([miss, hit, miss]) == [False, True, False]
        assert xpath_pattern(pattern).replaced([miss], "") == [miss]
