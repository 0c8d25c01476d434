"""Bytes to text, in the encodings that editors and spreadsheets save."""

import codecs
from typing import NamedTuple

# UTF-32's little-endian byte order mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# "surrogateescape" gives U+DC00 + b for a byte b that is not UTF-8.
_AS_WINDOWS_1252 = {0xDC00 + i: bytes([i]).decode("cp1252", "replace") for i in range(128, 256)}


class Decoded(NamedTuple):
    text: str
    encoding: str
    first_invalid_byte: int | None = None  # its offset, if the data is not all in that encoding


def decode(data: bytes, *, ascii_bytes: int) -> Decoded:
    """UTF-8, UTF-16 or UTF-32. The first `ascii_bytes` are expected to be mostly ASCII text.

    Bytes that are not UTF-8 are read as Windows-1252. Invalid UTF-16 or UTF-32 becomes U+FFFD.
    """
    encoding = _encoding_of(data, ascii_bytes)
    try:
        text, first_invalid_byte = data.decode(encoding), None
    except UnicodeDecodeError as error:
        first_invalid_byte = error.start
        if encoding == "utf-8":
            text = data.decode(encoding, "surrogateescape").translate(_AS_WINDOWS_1252)
        else:
            text = data.decode(encoding, "replace")
    return Decoded(text.lstrip("\ufeff"), encoding, first_invalid_byte)


def _encoding_of(data: bytes, ascii_bytes: int) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, ASCII text in UTF-16 shows as a zero in every other byte.
    head = data[:ascii_bytes]
    if head[1::2].count(0) > 0.4 * len(head):
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > 0.4 * len(head) else "utf-8"
