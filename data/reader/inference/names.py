"""This module infers a column's role and unit from its heading."""

import re
from functools import lru_cache

from data.reader.results import Hint
from data.spelling import spaced, squash
from data.vendors import generic, vocabulary
from data.vendors.entry import MEANINGS
from data.vendors.vocabulary import LAST_RESORTS

_QUALIFIERS = {word: vocabulary.pattern([text]) for word, text in generic.QUALIFIERS.items()}
_UNIT_WORDS = {word: vocabulary.pattern([text]) for word, text in generic.UNIT_WORDS.items()}
_INCOME = vocabulary.pattern([generic.INCOME])
_SPLITS = vocabulary.pattern([generic.SPLITS])
_QUOTE_WORDS = vocabulary.pattern([generic.QUOTE_WORDS])
_STOCK_WORDS = set(vocabulary.items([generic.STOCK_WORDS]))


@lru_cache(maxsize=4096)
def hint(parts: tuple[str, ...]) -> Hint:
    """Return what a heading suggests, given its cells from top to bottom."""
    full = spaced(" ".join(parts))
    words = frozenset(
        word for word, pattern in (_QUALIFIERS | _UNIT_WORDS).items() if pattern.search(full)
    )
    bare = full
    for pattern in _QUALIFIERS.values():
        bare = " ".join(pattern.sub(" ", bare).split())
    whole = (full.replace(" ", ""), bare.replace(" ", ""), re.sub("^log|^ln", "", squash(bare)))
    if whole[2] != whole[1] or whole[0] in vocabulary.LOGS:
        words |= {"log"}
    second_best = int(bool({"real", "discount"} & words))
    if _INCOME.search(bare):
        return Hint(None, "income", words, derived=True)
    if _SPLITS.search(bare):
        return Hint(None, "splits", words, derived=True)
    ticker = _QUOTE_WORDS.sub("", bare).replace(" ", "")
    for order, (meaning, (role, unit)) in enumerate(MEANINGS.items()):
        names = vocabulary.NAMES[meaning]
        for name in whole:
            if name in names:
                weak = 3 if name in LAST_RESORTS else int(meaning == "return")
                rank = (second_best, weak, order, names.index(name) - len(names))
                return Hint(role, unit, words, rank, vague=weak > 0)
        if unit == "yield" and ticker in names and ticker not in LAST_RESORTS:  # "Close ^IRX"
            return Hint(role, unit, words, (second_best, 0, order, 0))
    if ticker in vocabulary.TOTAL_RETURN_TICKERS:
        return Hint("total_index", None, words, (second_best, 2, len(MEANINGS), 0))
    if vocabulary.UNRELATED.search(full):
        return Hint(None, None, words, derived=True)
    for order, (meaning, (role, unit)) in enumerate(MEANINGS.items()):
        if match := vocabulary.PHRASES[meaning].search(bare):
            rest = set((bare[: match.start()] + bare[match.end() :]).split())
            kept = (w for w in re.split(r"[\s_.:()\[\]/]+", " ".join(parts)) if spaced(w))
            remainder = " ".join(w for w in kept if set(spaced(w).split()) <= rest)
            rank = (second_best, 1 + bool(rest - _STOCK_WORDS), order, len(rest))
            return Hint(role, unit, words, rank, remainder, vague=meaning == "return")
    if len(parts) > 1:
        for place in (-1, 0):
            part = hint((parts[place],))
            if part.role:
                others = " ".join(parts[:-1] if place else parts[1:])
                return Hint(part.role, part.unit, words, (second_best, 3, *part.rank[2:]), others)
    return Hint(None, None, words)
