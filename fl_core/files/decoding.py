"""Turns a text file's bytes into text."""

import codecs
import re

from fl_core.errors import InputError
from fl_core.files.options import Context

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FILES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed file",
}
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp850": "DOS",
    "mac_roman": "old Mac",
    "cp932": "Japanese",
    "gb18030": "Chinese",
    "big5": "traditional Chinese",
    "cp949": "Korean",
}
# What Western text does not hold: a run of accented letters, or a symbol or stray capital inside a word.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0\xb0\xb2\xb3–—…]{3}|[A-Za-z][\x80-\x9f\xa1-\xac\xb1\xb3\xb6\xb8\xb9\xbc-\xbf‚„†‡ˆ‰‹ƒ™][a-z]"
    r"|[a-z][À-ÖØ-ÞŠŽŸŒ][a-z]|\ufffd"
)


def decode(name: str, data: bytes | str, context: Context) -> str:
    """The text, with plain line ends and without a byte-order mark."""
    text = data if isinstance(data, str) else _decode(name, data, context)
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{name} is not text: give an xlsx workbook, CSV, plain text or JSON.")
    return re.sub(r"\r+\n?", "\n", text)


def _decode(name: str, data: bytes, context: Context) -> str:
    for start, kind in _OTHER_FILES.items():
        if data.startswith(start):
            raise InputError(f"{name} is {kind}: save the tables as xlsx or CSV.")
    if marked := next((codec for mark, codec in _MARKS if data.startswith(mark)), _wide_codec(data)):
        return _strictly(name, data, marked)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        word = re.split(rb"[\x00-\x1f,;]", data[max(0, error.start - 12) : error.start])[-1]
        word += re.split(rb"[\x00-\x1f,;]", data[error.start : error.start + 24])[0]
    western = data.decode("cp1252", "replace")
    if b"\x00" in data:
        return western
    mended = data.decode("utf-8", "replace")
    faults, letters = mended.count("\ufffd"), len(mended) - len(mended.encode("ascii", "ignore"))
    if 2 * faults <= letters and "encoding" not in context.options:
        context.ask(
            "encoding",
            f"{name}, line {line} has a byte that is not UTF-8, in {word.decode(errors='replace')!r}: "
            "type that again, or name the file's encoding.",
        )
    choices = tuple(
        (codec, f"{label}: {word.decode(codec, 'replace')}") for codec, label in _CODE_PAGES.items()
    )
    if "encoding" in context.options or _NOT_WESTERN.search(western):
        doubt = f"{name}, line {line} is not UTF-8, and the file does not say what it is."
        return _strictly(name, data, context.ask("encoding", doubt, choices))
    context.choose("encoding", "cp1252")
    sample = word.decode("cp1252", "replace")
    context.assume(f"{name} was read as Western European text, as in {sample!r}.", option="encoding")
    return western


def _wide_codec(data: bytes) -> str | None:
    """UTF-16 without a mark shows by its zeros: in every other byte of digits and separators."""
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if 8 * max(even, odd) > len(data[:4000]) and 8 * min(even, odd) < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _strictly(name: str, data: bytes, codec: str) -> str:
    try:
        return data.decode(codec)
    except LookupError:
        raise InputError(f"The encoding {codec!r:.40} is unknown: use one such as cp1252.") from None
    except ValueError:
        raise InputError(f"{name} is not valid {codec}: save it as UTF-8, or name its encoding.") from None
