"""Detects the character encoding of a text file and converts it to UTF-8."""

import codecs
import re

from fsdcore.data.reading.cells import vocabulary
from fsdcore.data.reading.cells.months import month_of
from fsdcore.errors import InputError

# UTF-32's marks begin like UTF-16's, so they come first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Of two that fit equally well, the earlier is taken.
CODE_PAGES = {
    "cp949": "Korean (cp949)",
    "cp1252": "Western European (cp1252)",
    "gb18030": "Simplified Chinese (GBK)",
    "cp932": "Japanese (Shift-JIS)",
    "cp950": "Traditional Chinese (Big5)",
    "cp1251": "Cyrillic (cp1251)",
    "cp1250": "Central European (cp1250)",
    "cp1254": "Turkish (cp1254)",
}
# Each East Asian encoding keeps its common characters in known byte ranges. An entry gives the codec, a pattern for
# the characters to test, and a pattern for those ranges.
_RUNS = "[^\0-\x7f]{2,}|[年月日元円원년월일]"
_COMMON_CHARACTERS = {
    "cp949": ("euc-kr", _RUNS, rb"[\xb0-\xc8][\xa1-\xfe]|\xa1[\xe2-\xe5]|\xa3[\xa5-\xb9\xdc]"),
    "gb18030": ("gb2312", _RUNS, rb"[\xb0-\xd7][\xa1-\xfe]|\xa3[\xa5-\xba]"),
    "cp932": ("cp932", _RUNS, rb"[\x81-\x83\x88-\x98][\x40-\xfc]"),
    "cp950": ("cp950", _RUNS, rb"[\xa1\xa4-\xc6][\x40-\xfe]"),
}
_LATIN = r"(?=.*[A-Za-z])(?!.*[^\0-\x7f]{4})[A-Za-z%s]+"
_WORDS = {
    "cp1252": _LATIN % "À-ÖØ-öø-ÿŒœŠšŽž",
    "cp1251": "[Ѐ-џҐґ]+",
    "cp1250": _LATIN % "À-ÖØ-öø-ž",
    "cp1254": _LATIN % "À-ÖØ-öø-ž",
}
_KINDS = "Use CSV, TSV, text, xlsx, xls or Parquet."


def as_utf8(content: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Convert to UTF-8, going by a byte-order mark, or else by `encoding`, or else by a guess that is noted."""
    encoding = (marked := _unicode_encoding(content)) or encoding
    if encoding is None and re.search(rb"\0.*[\1-\x08\x0e-\x1a]|[\1-\x08\x0e-\x1a].*\0", content[:1024], re.S):
        raise InputError(f"This is not a kind of file that can be read. {_KINDS}")
    if encoding is None and content.isascii():
        return content.replace(b"\0", b"")
    encoding = encoding or guess_encoding(content, notes)
    try:
        return content.decode(encoding).replace("\ufeff", "").replace("\u200b", "").replace("\0", "").encode()
    except LookupError:
        raise unknown_encoding_error(encoding) from None
    except UnicodeError as error:
        row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        remedy = "Correct that row" if marked else "Set the encoding"  # A byte-order mark outranks any setting.
        raise InputError(f"Row {row} is not {encoding} text. {remedy}, or save the file as CSV UTF-8.") from None


def unknown_encoding_error(name: str) -> InputError:
    return InputError(f"There is no encoding called '{name}'. Try utf-8, cp949 or cp1252.")


def guess_encoding(content: bytes, notes: list[str]) -> str:
    if (encoding := _guess(content)) in CODE_PAGES:
        notes.append(f"The text was taken to be {CODE_PAGES[encoding]}. If names look wrong, set the encoding.")
    return encoding


def _unicode_encoding(content: bytes) -> str | None:
    """Detect a Unicode encoding from a byte-order mark, or from the alternating zero bytes of UTF-16."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    for zeros, others, encoding in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
        if zeros.count(0) > 0.5 * len(zeros) and others.count(0) < 0.05 * len(others):
            return encoding
    return None


def _guess(content: bytes) -> str:
    text = content.decode(errors="replace")
    if "\ufffd" not in text:
        return "utf-8"
    # Digits say nothing about the encoding and would drown the few words that do.
    first = max(re.search(rb"[\x80-\xff]", content).start() - 20, 0)  # type: ignore[union-attr]
    stretch = content[first : first + 200_000]
    words = re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\xff]*", stretch)
    sample = b" ".join(list(dict.fromkeys(words[: -1 if len(content) > 200_000 and words[1:] else None]))[:2_000])
    lenient = sample.decode(errors="replace")
    if len(re.findall("[^\0-\x7f\ufffd]", lenient)) > 2 * lenient.count("\ufffd"):
        return "utf-8"  # With a damaged byte, which the caller reports.
    dated = b" ".join(set(re.findall(rb"\d[. -]+([A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*)[. -]+\d\d", stretch[:20_000])))
    return max(CODE_PAGES, key=lambda page: _plausibility(sample, dated, page))


def _plausibility(sample: bytes, month_names: bytes, page: str) -> float:
    """Score a code page by the share of non-ASCII characters that it decodes into ordinary words.

    Known headings and month names each add 0.5. A file may hold only a name or two, which is too little text for the
    statistical detectors in libraries.
    """
    try:
        text = sample.decode(page)
    except UnicodeDecodeError:
        return -1
    foreign = len(re.findall("[^\0-\x7f]", text))
    if page in _COMMON_CHARACTERS:
        codec, runs, everyday = _COMMON_CHARACTERS[page]
        letters = "".join(re.findall(runs, text))
        good = sum(bool(re.fullmatch(everyday, letter.encode(codec, "ignore"))) for letter in letters)
    else:
        words = [word for word in re.findall(r"[^\s\d|_€£¥®©°–—’“”«»]+", text) if re.fullmatch(_WORDS[page], word)]
        cased = "".join(word for word in words if word.isupper() or word[1:].islower() or word.islower())
        good = len(re.findall("[^\0-\x7f]", cased)) + len(re.findall(r"(?<![^\0-\x7f])[€£–’\xa0](?![^\0-\x7f])", text))
    good -= 3 * len(re.findall("[A-Za-z][Ѐ-џ]|[Ѐ-џ][A-Za-z]", text))  # No word mixes the two alphabets.
    known = any(vocabulary.is_known_heading(word) for word in re.findall(r"[^\s|]+", text)[:200] if len(word) > 1)
    months = [month_of(word) for word in month_names.decode(page, "replace").split()[:12]]
    return good / max(foreign, 1) + 0.5 * known + 0.5 * bool(months and all(months))
