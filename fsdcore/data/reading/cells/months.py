"""The names of the months, in every language that Babel knows."""

import functools
import re
import unicodedata
from collections.abc import Collection, Iterable

ENGLISH = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_IN_FULL = "january february march april may june july august september october november december"
# Loading every language takes most of a second and 100 MB, so these are tried first.
_COMMON_LANGUAGES = (
    "de de_AT fr es it pt nl da nb sv fi pl cs sk sl hr hu ro tr ru uk bg el et lv lt id ms ca is sr sr_Latn he ar hi"
)
Names = dict[str, int]


def month_of(word: str) -> int | None:
    """Return the month, from 1 to 12, that a word names in English or in the first common language that has it."""
    if (number := _find(_folded(word), _names("en"))) is not None:
        return number
    return next(filter(None, (_find(_folded(word), _names(language)) for language in _COMMON_LANGUAGES.split())), None)


def readings(words: Collection[str], enough: int | None = None) -> dict[str, Names]:
    """Map words to month numbers in each language that recognises the most of them, omitting duplicate mappings.

    Each mapping uses a single language, because "lis" is November in Polish and October in Croatian. More languages are
    loaded only while fewer than `enough` words, by default all, are recognised.
    """
    found = _best_readings(words, ["en"])
    for languages in (_COMMON_LANGUAGES.split, _every_language):
        most = max(map(len, found.values()))
        # Where other words stand among the months, one must fit before every language is worth loading.
        if most < (enough or len(words)) and (enough is None or most > 0 or languages is not _every_language):
            found = _best_readings(words, ["en", *_COMMON_LANGUAGES.split(), *languages()])
    return found


def language_name(language: str) -> str:
    from babel import Locale

    return str(Locale.parse(language).english_name)


def _every_language() -> list[str]:
    from babel import localedata

    return sorted(name for name in localedata.locale_identifiers() if "_" not in name)


def _best_readings(words: Collection[str], languages: Iterable[str]) -> dict[str, Names]:
    found: dict[str, Names] = {}
    for language in languages:
        own = {word: number for word in words if (number := _find(_folded(word), _names(language)))}
        if own not in found.values():
            found[language] = own
    most = max(map(len, found.values()))
    return {language: own for language, own in found.items() if len(own) == most}


def _find(word: str, names: Names) -> int | None:
    """Look up a month by its name, or by any prefix of three or more letters that fits only one month."""
    if word in names:
        return names[word]
    fitting = {number for name, number in names.items() if name.startswith(word)}
    return fitting.pop() if len(fitting) == 1 and len(word) > 2 else None


@functools.cache
def _names(language: str) -> Names:
    if language == "en":
        return {name: number for number, name in enumerate(_IN_FULL.split(), 1)}
    from babel import Locale

    forms = Locale.parse(language).months
    names = {
        _folded(re.sub("^d(e |’)", "", name)): number
        for use in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
        for number, name in forms[use][width].items()
    }
    return names | {"mrz": 3} if language.startswith("de") else names  # As Excel writes it.


def _folded(word: str) -> str:
    """Return the word in lower case, without accents or full stops."""
    return re.sub("[\u0300-\u036f.]", "", unicodedata.normalize("NFD", word.casefold())).replace("ı", "i")  # noqa: RUF001
