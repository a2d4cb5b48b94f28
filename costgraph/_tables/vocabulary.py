"""The senses of a heading or a cell, found by its words in `vocabulary.toml`."""

import functools
import os
import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

BY_WORD = 10**6  # the rank of a sense that only some of a heading's words have
_LONGEST = 200  # characters of a heading that are understood

_AMOUNTS = "most", "least", "supply", "demand", "capacity", "places", "throughput"
_UNIT = re.compile(r"\s*[(\[\uff08].*[)\]\uff09]|\s+(in|per|pro|je|par|por|en)\s.*")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


class _Entries(NamedTuple):
    whole: dict[str, dict[str, int]]  # the rank of a phrase in each of its senses
    parts: dict[str, set[str]]
    patterns: dict[tuple[str, bool], re.Pattern[str]]  # by sense, and whether they are only hints


@functools.cache
def _entries() -> _Entries:
    with open(os.path.join(os.path.dirname(__file__), "vocabulary.toml"), "rb") as stream:
        languages = tomllib.load(stream).values()
    found, starred = _Entries(defaultdict(dict), defaultdict(set), {}), defaultdict(list)
    listed = ((sense, x) for language in languages for sense, entries in language.items() for x in entries)
    for rank, (sense, entry) in enumerate(listed):
        phrase, is_hint = entry.lstrip("=~"), entry.startswith("~")
        if "*" in entry:
            parts = (r"\w+" if x == "*" else x.replace("*", r"\w*") for x in phrase.split())
            starred[sense, is_hint].append(" ".join(parts))
            continue
        if not is_hint:
            found.whole[phrase].setdefault(sense, rank)
        if not entry.startswith("="):
            found.parts[phrase].add(sense)
    found.patterns.update({sense: re.compile(rf"\b(?:{'|'.join(x)})\b") for sense, x in starred.items()})
    return found


def plain_words(text: str) -> str:
    """In small letters, without accents or signs: ``MaxKapazität`` gives ``max kapazitat``."""
    text = _HUMP.sub(" ", text[:_LONGEST]).casefold()
    if not text.isascii():
        text = "".join(x for x in unicodedata.normalize("NFKD", text) if not unicodedata.combining(x))
    return " ".join(re.findall(r"[^\W_]+", text))


def heading(cell: Any) -> str:
    """The words of a heading without its unit: ``Cost (EUR)`` gives ``cost``."""
    return _heading(str(cell))


@functools.lru_cache(4096)
def _heading(text: str) -> str:
    return plain_words(_UNIT.sub("", _HUMP.sub(" ", text[:_LONGEST]).casefold()))


def senses(cell: Any) -> Mapping[str, int]:
    """Each with a rank. That is `BY_WORD` unless the whole heading is an entry, and less for an earlier entry."""
    return _senses(str(cell)) if isinstance(cell, str) else {}


@functools.lru_cache(4096)
def _senses(text: str) -> Mapping[str, int]:
    """What looks like a unit may say more, as in Tonnes in stock."""
    found, whole = senses_of_words(_heading(text)), plain_words(text)
    if whole == _heading(text) or not found.keys().isdisjoint(_AMOUNTS):
        return found
    return {**dict.fromkeys(senses_of_words(whole).keys() & _AMOUNTS, BY_WORD), **found}


@functools.lru_cache(4096)
def senses_of_words(text: str) -> Mapping[str, int]:
    entries, words = _entries(), text.split()
    phrases = [" ".join(words[at : at + count]) for count in (1, 2) for at in range(len(words) + 1 - count)]
    found = {sense: BY_WORD for x in phrases for form in _forms(x) for sense in entries.parts.get(form, ())}
    for (sense, is_hint), pattern in entries.patterns.items():
        if pattern.search(text):
            found[sense] = min(found.get(sense, BY_WORD), BY_WORD - (len(words) == 1 and not is_hint))
    for form in _forms(text):
        found |= entries.whole.get(form, {})
    if len(words) > 1 and "qualifier" in entries.whole.get(words[0], ()):
        rest = senses_of_words(" ".join(words[1:]))
        found |= {x: rest[x] for x in (*_AMOUNTS[2:], "amount") if x in rest}
    return found


def _forms(phrase: str) -> tuple[str, ...]:
    return (phrase[:-1], phrase) if len(phrase) > 3 and phrase.endswith("s") else (phrase,)


def has(cell: Any, *wanted: str) -> bool:
    """Whether some words of the heading have one of these senses."""
    return not senses(cell).keys().isdisjoint(wanted)


def means(cell: Any, *wanted: str) -> bool:
    """Whether the whole heading has one."""
    found = senses(cell)
    return any(found.get(sense, BY_WORD) < BY_WORD for sense in wanted)


def is_entry(cell: Any, sense: str) -> bool:
    """`means`, for a sense that has no stars. It is quick enough for every cell."""
    whole = _entries().whole
    return isinstance(cell, str) and any(sense in whole.get(form, ()) for form in _forms(heading(cell)))
