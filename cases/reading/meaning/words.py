"""Which concepts a text names, in any language of `data/words/`."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache

from ...files import DATA

_LONGEST = 300  # characters; a header has said what it means by then
_FIRST_UNSPACED = "\u1100"  # from Hangul on, scripts do not part their words
# Digits, Latin, Greek and Cyrillic. A wider class would take a second to compile for all the words.
_SPACED_LETTER = r"[0-9A-Za-z_\xdf-\xf6\xf8-\u017f\u03b1-\u03c9\u0430-\u045f]"
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def plain(text: str) -> str:
    """Lower-case words without accents or punctuation, and apart from any digits."""
    letters = unicodedata.normalize("NFKD", text[:_LONGEST]).casefold()
    bare = "".join(c for c in letters if not unicodedata.combining(c))
    return " ".join(re.findall(r"\d+|[^\W\d_]+", bare))


@lru_cache(maxsize=4096)
def spellings(text: str) -> tuple[str, str]:
    """As written, and with `DistrictHeating` as two words."""
    ignored, parted = _pattern("ignored"), _CAMEL.sub(" ", text[:_LONGEST])
    return ignored.sub(" ", plain(text)), ignored.sub(" ", plain(parted))


def says(text: str, *concepts: str) -> bool:
    return any(_pattern(concept).search(form) for concept in concepts for form in spellings(text))


def starts_with(text: str, concept: str) -> bool:
    return any(_pattern(concept).match(form) for form in spellings(text))


def is_word(text: str, concept: str) -> bool:
    """Whether that is all that it says."""
    return any(_pattern(concept).fullmatch(form) for form in spellings(text))


def besides(text: str, *concepts: str) -> list[str]:
    """The words that are left without those of the concepts."""
    rest = spellings(text)[1]
    for concept in concepts:
        rest = _pattern(concept).sub(" ", rest)
    return rest.split()


@lru_cache(maxsize=256)
def month_number(name: str) -> int | None:
    """From a name, or enough of one to tell."""
    word = plain(name)
    found = {
        number
        for language in _languages()
        for number, month in enumerate(map(plain, language.get("months", ())), 1)
        if len(word) > 2 and month.startswith(word)
    }
    return found.pop() if len(found) == 1 else 3 if word in ("mrz", "mrt") else None


@lru_cache(maxsize=256)
def is_weekday(name: str) -> bool:
    word = plain(name)
    return len(word) > 1 and any(plain(day).startswith(word) for day in _listed("weekdays"))


@cache
def _languages() -> list[dict[str, list[str]]]:
    return [tomllib.loads(p.read_text("utf-8")) for p in sorted((DATA / "words").glob("*.toml"))]


def _listed(concept: str) -> list[str]:
    return [word for language in _languages() for word in language.get(concept, ())]


@cache
def _pattern(concept: str) -> re.Pattern[str]:
    words = _listed(concept)
    assert words, concept
    return re.compile("|".join(map(_word_pattern, sorted(words, key=len, reverse=True))))


def _word_pattern(word: str) -> str:
    stem, (open_left, open_right) = plain(word), (word[0] == "*", word[-1] == "*")
    if stem >= _FIRST_UNSPACED or (open_left and open_right):
        return stem
    # Lookarounds, as a Latin word may touch a Chinese one.
    left = "" if open_left else f"(?<!{_SPACED_LETTER})"
    return left + stem + (f"{_SPACED_LETTER}*" if open_right else f"(?!{_SPACED_LETTER})")
