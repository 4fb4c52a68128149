"""Text from a user's file, whatever program saved it."""

import codecs
import re
import unicodedata

from faultdb.errors import Refusal

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
FIRST_LETTERS = 6  # within which a binary format shows itself
# A UTF-8 sequence, or a run of high bytes as in Cyrillic or Chinese: Windows-1252 would garble either.
NOT_WESTERN = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\x80-\xff]{3}")


def decode(data: bytes, name: str, stated: str = "", remedy: str = "", *, strays: bool = False) -> str:
    """Read the stated encoding; or UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252.

    Lines end in `\\n`. `remedy` ends the advice in a refusal. `strays` lets control characters pass in a file
    that begins as text, for a reader that takes them out of its names.
    """
    for encoding in (stated,) if stated else _encodings(data):
        try:
            text = data.decode(encoding)
        except (UnicodeError, LookupError):
            continue
        if encoding == "cp1252" and not stated and (foreign := NOT_WESTERN.search(data)):
            line = len(data[: foreign.end()].splitlines())
            raise Refusal(
                f"{name}, line {line}: the encoding is mixed or unknown. Save the file in UTF-8{remedy}."
            )
        # DOS programs end a file with Ctrl-Z; files joined together keep a mark in the middle.
        text = text.rstrip("\x1a").replace("\ufeff", "").replace("\r\r\n", "\n")
        if not any(control in (text[:FIRST_LETTERS] if strays else text) for control in "\0\1\2\3\4"):
            return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))
    raise Refusal(f"{name} is not text in a known encoding. Save it as plain text in UTF-8{remedy}.")


def is_windows_1252(data: bytes) -> bool:
    """Whether `decode` falls back on it, which is a guess."""
    if data.isascii():  # which spares two copies of a large file
        return False
    return "cp1252" in _encodings(data) and data.decode(errors="ignore").encode() != data


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return (encoding,)
    # With no mark, UTF-16 shows itself by the zero byte in every Latin letter.
    even, odd = data[::2].count(0), data[1::2].count(0)  # which are alike where zeros only pad names
    if max(even, odd) > max(len(data) / 4, 2 * min(even, odd)):
        return ("utf-16-le" if odd > even else "utf-16-be",)
    return ("utf-8", "cp1252")
