r"""XPath's regular expressions, rewritten for the `regex` package.

    ^[a-z-[aeiou]]\s$    becomes    \A(?:(?![aeiou])[a-z])[\t\n\r\x20]\Z

What XPath refuses and other engines agree on is taken too: see docs/values.md. Flags are resolved
here, so the result needs none. Without `\p{..}` it is also a pattern for `re`.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

_ANY = "(?s:.)"
_MOST_NESTING = 50
_LONGEST_RUN = 100
_NAME_START = (
    r":A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    r"\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_SETS = {
    "d": r"\d",
    "w": r"\w",
    "s": r"\t\n\r\x20",
    "i": _NAME_START,
    "c": rf"{_NAME_START}\-.0-9\xb7\u0300-\u036f\u203f\u2040",
}
_POSIX = {
    "alnum": "0-9A-Za-z",
    "alpha": "A-Za-z",
    "ascii": r"\x00-\x7f",
    "blank": r"\t\x20",
    "cntrl": r"\x00-\x1f\x7f",
    "digit": "0-9",
    "graph": "!-~",
    "lower": "a-z",
    "print": r"\x20-~",
    "punct": r"!-/:-@\[-`{-~",
    "space": r"\t-\r\x20",
    "upper": "A-Z",
    "word": "0-9A-Z_a-z",
    "xdigit": "0-9A-Fa-f",
}
_CONTROLS = dict(zip("nrtfva", "\n\r\t\f\v\a", strict=True))
_WORD_START, _WORD_END = r"\b(?=\w)", r"\b(?<=\w)"
_PLACES = {
    "A": r"\A",
    "z": r"\Z",
    "b": r"\b",
    "B": r"(?!\b)",
    "<": _WORD_START,
    ">": _WORD_END,
    "b{start}": _WORD_START,
    "b{end}": _WORD_END,
    "b{start-half}": r"(?<!\w)",
    "b{end-half}": r"(?!\w)",
}


class Translation(NamedTuple):
    source: str
    outline: str
    """The same with `.` for each set of characters, so that `re` can always parse it."""
    names: dict[str, int]
    """The numbers of the groups that have names."""
    sets: Sequence[str] = ()
    """The source of each `.` in the outline, unless the flag is `q`."""


class _Set(NamedTuple):
    members: str
    """As they stand between brackets."""
    is_negated: bool = False


def translate(pattern: str, flags: str) -> Translation:
    """Raises ValueError, with the reason."""
    if unknown := set(flags).difference("smixq"):
        raise ValueError(f"there is no flag {min(unknown)!r}")
    if "q" in flags:
        source = "".join(map(Literals().spelled, pattern))
        return Translation(f"(?i:{source})" if "i" in flags else source, "." * len(pattern), {})
    return _Reader(pattern, flags).whole()


def escaped(character: str) -> str:
    return character if character.isascii() and character.isalnum() else rf"\U{ord(character):08x}"


class Literals:
    """Spells the literal characters of one pattern, with a harmless test now and then between them.

    `regex` prepares a run of characters in cubic time, and cannot be stopped meanwhile.
    """

    def __init__(self) -> None:
        self._count = 0

    def spelled(self, character: str) -> str:
        self._count += 1
        return (
            escaped(character) if self._count % _LONGEST_RUN else rf"(?:(?!\Z){escaped(character)})"
        )


class _Reader:
    def __init__(self, pattern: str, flags: str) -> None:
        self._pattern, self._at = pattern, 0
        self._flags = set(flags)
        self._opened = self._depth = 0
        self._literals = Literals()
        self._closed: set[int] = set()
        self._names: dict[str, int] = {}
        self._sets: list[str] = []

    def whole(self) -> Translation:
        source, outline = self._branches()
        if self._at < len(self._pattern):
            raise ValueError("a ) closes no group")
        return Translation(source, outline, self._names, self._sets)

    def _take(self, form: str) -> re.Match[str] | None:
        found = re.compile(form, re.DOTALL).match(self._pattern, self._at)
        if found:
            self._at = found.end()
        return found

    def _need(self, form: str, fault: str) -> re.Match[str]:
        if found := self._take(form):
            return found
        raise ValueError(fault)

    def _nest(self, by: int) -> None:
        self._depth += by
        if self._depth > _MOST_NESTING:
            raise ValueError("it is nested too deeply")

    def _skip_space(self) -> None:
        if "x" in self._flags:
            self._take(r"(?:[ \t\r\n]|#[^\n]*)*")

    def _branches(self) -> tuple[str, str]:
        pieces = []
        self._skip_space()
        while self._pattern[self._at : self._at + 1] not in ("", ")"):
            if self._take(r"\|"):
                pieces.append(("|", "|"))
            elif found := self._take(r"\(\?(?=[^)])([imsxuU]*)(?:-([imsxuU]+))?\)"):
                self._set_flags(found)
            else:
                pieces.append(self._repeated(*self._atom()))
            self._skip_space()
        return "".join(piece[0] for piece in pieces), "".join(piece[1] for piece in pieces)

    def _set_flags(self, found: re.Match[str]) -> None:
        self._flags = self._flags.union(found[1]).difference(found[2] or "")

    def _repeated(self, source: str, outline: str) -> tuple[str, str]:
        self._skip_space()
        count = 0
        while found := self._take(r"([?*+]|\{ *[0-9]{1,9} *(?:, *[0-9]{0,9} *)?\})(\??)"):
            if count:
                source, outline = f"(?:{source})", f"(?:{outline})"
            quantifier = found[1].replace(" ", "") + "?" * (bool(found[2]) != ("U" in self._flags))
            source, outline, count = source + quantifier, outline + quantifier, count + 1
            self._nest(1)
            self._skip_space()
        self._nest(-count)
        return source, outline

    def _atom(self) -> tuple[str, str]:
        if self._take(r"\("):
            return self._group()
        if found := self._take(r"[$^]|\\(b\{(?:start|end)(?:-half)?\}|[AzbB<>])"):
            place = f"(?:{_PLACES[found[1]] if found[1] else self._line_end(found[0])})"
            return place, place
        if found := self._take(r"\\([1-9])"):
            return self._back_reference(int(found[1]))
        if found := self._take(r"[?*+{]"):
            raise ValueError(f"the {found[0]} at position {self._at} repeats nothing")
        self._sets.append(self._characters())
        return self._sets[-1], "."

    def _characters(self) -> str:
        if self._take(r"\."):
            return _ANY if "s" in self._flags else r"[^\n\r]"
        if self._take(r"\["):
            return self._class()
        member = self._member()
        if isinstance(member, str):
            return self._cased(self._literals.spelled(member))
        return _one_of(member)

    def _line_end(self, mark: str) -> str:
        if "m" not in self._flags:
            return r"\A" if mark == "^" else r"\Z"
        return r"(?=\A|(?<=\n)(?!\Z))" if mark == "^" else r"(?=\n|\Z(?<!\n))"

    def _cased(self, source: str) -> str:
        return f"(?i:{source})" if "i" in self._flags else source

    def _group(self) -> tuple[str, str]:
        outer, opening, number = self._flags, "(", None
        if found := self._take(r"\?([imsxuU]*)(?:-([imsxuU]+))?:"):
            self._set_flags(found)
            opening = "(?:"
        elif found := self._take(r"\?<?[=!]"):
            opening += found[0]
        else:
            number = self._opened = self._opened + 1
            if found := self._take(r"\?P?<(\w+)>"):
                self._names[found[1]] = number
        self._nest(1)
        source, outline = self._branches()
        self._nest(-1)
        self._need(r"\)", "a ( is not closed")
        self._flags = outer
        if number:
            self._closed.add(number)
        # `re` looks behind only by a fixed width.
        return f"{opening}{source})", f"{opening.replace('<', '')}{outline})"

    def _back_reference(self, number: int) -> tuple[str, str]:
        """It has as many digits as make the number of a group. One that took no part is empty."""
        while (digit := self._pattern[self._at : self._at + 1]).isascii() and digit.isdigit():
            if 10 * number + int(digit) > self._opened:
                break
            number, self._at = 10 * number + int(digit), self._at + 1
        if number not in self._closed or number > 99:
            raise ValueError(f"\\{number} refers to no group before it")
        return self._cased(rf"(?({number})\{number})"), rf"(?:\{number})"

    def _class(self) -> str:
        """After its `[`. The result matches one character, in one way."""
        self._nest(depth := 1)
        is_negated = bool(self._take(r"\^"))
        source = self._union(is_first=True)
        while found := self._take("--|&&|~~"):
            self._nest(1)
            other, depth = self._union(is_first=False), depth + 1
            if found[0] == "~~":
                source = f"(?:(?!(?={source}){other})(?={source}|{other}){_ANY})"
                self._nest(4)  # the text doubles each time
                depth += 4
            else:
                source = f"(?:(?{'=' if found[0] == '&&' else '!'}{other}){source})"
        if is_negated:
            source = _negated(source)
        if self._take(r"-\["):
            source = f"(?:(?!{self._class()}){source})"
        self._need(r"\]", "a [ is not closed")
        self._nest(-depth)
        return source

    def _union(self, is_first: bool) -> str:
        """The flag `i` bears on characters and ranges, and not on the likes of `\\p{Lu}`."""
        ranges: list[str] = []
        sets: list[str] = []
        others: list[str] = []
        while is_first or not self._take(r"(?=\]|-\[|--(?!\])|&&|~~)"):
            is_first = False
            if found := self._take(rf"\[:(\^?)({'|'.join(_POSIX)}):\]"):
                others.append(self._cased(f"[{found[1]}{_POSIX[found[2]]}]"))
            elif self._take(r"\["):
                others.append(self._class())
            elif isinstance(member := self._member(), str):
                ranges.append(self._range(member))
            elif member.is_negated:
                others.append(_one_of(member))
            else:
                (sets if "i" in self._flags else ranges).append(member.members)
        others += [self._cased(f"[{''.join(ranges)}]")] * bool(ranges)
        others += [f"[{''.join(sets)}]"] * bool(sets)
        if not others:
            raise ValueError("a set of characters is empty")
        return f"(?:(?={'|'.join(others)}){_ANY})" if others[1:] else others[0]

    def _range(self, first: str) -> str:
        if not self._take(r"-(?![\[\]-])"):
            return escaped(first)
        last = self._member()
        if not isinstance(last, str) or last < first:
            raise ValueError(f"the range from {first!r} does not end in a later character")
        return f"{escaped(first)}-{escaped(last)}"

    def _member(self) -> str | _Set:
        """A character, or an escape that stands for a set of them."""
        character = self._need(".", "a [ is not closed")[0]
        if character != "\\":
            return character
        if found := self._take(r"([pP])(?:\{([\w =:!.-]+)\}|([A-Za-z]))"):
            return _Set(_property(found[2] or found[3], is_negated=found[1] == "P"))
        if found := self._take(
            r"(?i:[xu]\{([0-9a-f]{1,8})\})|x(#{2})|u(#{4})|U(#{8})".replace("#", "[0-9a-fA-F]")
        ):
            code = int(found[found.lastindex or 0], 16)
            if code > 0x10FFFF:
                raise ValueError(f"\\{found[0]} is no character")
            return chr(code)
        letter = self._need(".", "it ends in a backslash")[0]
        if letter in "dwsicDWSIC":
            return _Set(_SETS[letter.lower()], letter.isupper())
        if letter.isalnum() and letter not in _CONTROLS:
            raise ValueError(f"there is no escape \\{letter}")
        return _CONTROLS.get(letter, letter)


def _one_of(characters: _Set) -> str:
    return f"[{'^' * characters.is_negated}{characters.members}]"


def _negated(source: str) -> str:
    if source.startswith("[") and not source.startswith("[^"):
        return f"[^{source[1:]}"
    return f"(?:(?!{source}){_ANY})"


def _property(name: str, is_negated: bool) -> str:
    """In XML Schema `IsGreek` is a block. Other names are those that `regex` knows."""
    import regex

    if "!=" in name:
        name, is_negated = name.replace("!=", "="), not is_negated
    for spelling in [f"Block={name[2:]}"] * name.startswith("Is") + [name]:
        source = rf"\{'P' if is_negated else 'p'}{{{spelling}}}"
        try:
            if regex.fullmatch(source, source[1:]) is None:  # else it was read as plain text
                return source
        except regex.error:
            continue
    raise ValueError(f"there is no category or block {name!r}")
