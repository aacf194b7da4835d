"""Undoing what web pages and word processors do to text that is copied from them."""

_MOST_QUOTED_WORDS = 256
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u2060\ufeff"), "")
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212"
_SPACES = "\u00a0\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_TYPESET = {
    ord(typeset): typed
    for typed, forms in {
        "'": "\u2018\u2019\u201a\u2032",
        '"': "\u201c\u201d\u201e\u2033",
        "-": _DASHES,
        "x": "\u00d7",
        " ": _SPACES,
    }.items()
    for typeset in forms
}


def straight(text: str) -> str:
    """Put ASCII for each typeset character, so that all stay in their columns."""
    return text if text.isascii() else text.translate(_TYPESET | dict.fromkeys(_INVISIBLE, " "))


def plain(name: str) -> str:
    """Return a name less its typesetting, its spare spaces and any quotes around it."""
    if not name.isascii():
        from unicodedata import normalize  # For full-width letters, and macOS's separate accents.

        name = normalize("NFKC", straight(name.translate(_INVISIBLE)))
    name = " ".join(name.split())
    is_quoted = len(name) > 2 and name[0] in "\"'" and name[-1] in "\"'"
    return name[1:-1].strip() if is_quoted else name


def as_typed(arguments: list[str]) -> list[str]:
    """Do for a shell's words what it leaves undone at curly quotes and no-break spaces."""
    words: list[str] = []
    waiting = arguments[::-1]
    while waiting:
        word = waiting.pop()
        first, _, rest = straight(word).partition(" ")
        if first.startswith("-") and "=" not in first and word[len(first) :][:1] not in ("", " "):
            waiting += [word[len(first) + 1 :]] * bool(rest)
            word = word[: len(first)]
        start = word.find("=") + 1 if word.startswith("--") else 0
        opening = word[start : start + 1]
        if not opening.isascii() and (quote := straight(opening)) in "\"'":
            ahead = waiting[-_MOST_QUOTED_WORDS:][::-1] if straight(word).count(quote) < 2 else []
            count = next((n for n, x in enumerate(ahead, 1) if quote in straight(x)), 0)
            word = " ".join([word, *(waiting.pop() for _ in range(count))])
            if straight(word).find(quote, start + 1) == len(word) - 1:
                word = word[:start] + word[start + 1 : -1]
        words.append(word)
    return words


def typeset_flag(arguments: list[str]) -> str | None:
    """Explain the first word that would be a flag, but for its dash."""
    for word in arguments:
        name = word.lstrip(f"-{_DASHES}")
        dashes = word[: len(word) - len(name)]
        if not dashes.isascii() and name[:1].isalpha():
            from unicodedata import name as name_of

            flag = straight(name).partition("=")[0].split()[0]
            kind = name_of(dashes.strip("-")[0]).lower()
            typed = f"{'-' if len(flag) == 1 else '--'}{flag[:40]}"
            return f"the dash before {flag[:40]} is a web page's {kind}; type {typed} by hand"
    return None
