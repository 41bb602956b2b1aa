"""From bytes to text."""

import codecs
import re

from charset_normalizer import from_bytes

from fsdcore.errors import InputError

# UTF-32's marks begin like UTF-16's, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
CODE_PAGES = {"cp949": "Korean (cp949)", "cp1252": "Western European (cp1252)"}
_KINDS = "Use CSV, TSV, text, xlsx, xls or Parquet."


def as_utf8(content: bytes, encoding: str | None, notes: list[str]) -> bytes:
    encoding = _marked(content) or encoding
    if encoding is None and re.search(rb"\0.*[\1-\x08\x0e-\x1a]|[\1-\x08\x0e-\x1a].*\0", content[:1024], re.S):
        raise InputError(f"This is not a kind of file that can be read. {_KINDS}")
    if encoding is None and content.isascii():
        return content.replace(b"\0", b"")
    guessed, encoding = encoding is None, encoding or _guess(content)
    if guessed and encoding in CODE_PAGES:
        notes.append(f"The text was taken to be {CODE_PAGES[encoding]}. If names look wrong, set the encoding.")
    try:
        return content.decode(encoding).replace("\ufeff", "").replace("\u200b", "").replace("\0", "").encode()
    except LookupError:
        raise InputError(f"There is no encoding called '{encoding}'. Try utf-8, cp949 or cp1252.") from None
    except UnicodeError as error:
        row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Row {row} is not {encoding} text. Set the encoding, or save the file as CSV UTF-8."
        ) from None


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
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
    words = re.split(rb'[\x00-\x40"|]+', content[first : first + 200_000])
    sample = b" ".join(dict.fromkeys(word for word in words[: -1 if len(content) > 200_000 else None]))
    lenient = sample.decode(errors="replace")
    if len(re.findall("[^\0-\x7f\ufffd]", lenient)) > 2 * lenient.count("\ufffd"):
        return "utf-8"  # With a damaged byte, which the caller reports.
    if _is_everyday_korean(sample):
        return "cp949"
    best = from_bytes(sample, cp_isolation=list(CODE_PAGES), threshold=1.0).best()
    return best.encoding if best and _mostly_hangul(str(best)) else "cp1252"


def _is_everyday_korean(sample: bytes) -> bool:
    """A name or two is too little for statistics, but accented Latin text almost never passes this."""
    try:
        return _mostly_hangul(sample.decode("euc-kr"))
    except UnicodeDecodeError:
        return False


def _mostly_hangul(text: str) -> bool:
    return 2 * len("".join(re.findall("[가-힣]{2,}|원", text))) > len(re.findall("[^\0-\x7f]", text))
