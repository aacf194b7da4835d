"""Text that comes from users, drivers and files, made safe to show."""

import json
from collections.abc import Iterable, Mapping


def printable(text: str) -> str:
    """Escape whatever a terminal or a log would act on instead of showing."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(text: str | int) -> str:
    """Put a name in double quotes, for a message. Numbers stay bare."""
    return printable(json.dumps(text, ensure_ascii=False))


def listed(names: Iterable[str | int], most: int = 8) -> str:
    """Join quoted names for a message."""
    return joined(map(quoted, names), most)


def joined(items: Iterable[object], most: int) -> str:
    """Join items for a message, cutting a long list short."""
    shown = [str(item) for item in items]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def nearest(word: str, candidates: Iterable[str]) -> list[str]:
    """Return the few candidates that `word` was most likely meant to be."""
    import difflib  # Only mistakes pay for the import.

    by_folded = {candidate.casefold(): candidate for candidate in candidates}
    folded = word[:100].casefold()
    containing = [name for name in by_folded if folded and folded in name]
    close = difflib.get_close_matches(folded, by_folded)
    return [by_folded[name] for name in dict.fromkeys(containing + close)][:5]


def suggestion(word: str, candidates: Iterable[str]) -> str:
    """Say what `word` may have been meant to be, or else what there is."""
    near = nearest(word, names := list(candidates))
    return f"did you mean {listed(near)}?" if near else f"there are {listed(names) or 'none'}"


def keys_and_values(fields: Mapping[str, object]) -> str:
    return ", ".join(f"{key} {value}" for key, value in fields.items())
