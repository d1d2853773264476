"""A file's text as UTF-8 with plain line ends, whatever its packing and encoding."""

import codecs
import gzip
import zlib
from pathlib import Path

from flexhouse.errors import InputError

MAX_BYTES = 2**30
BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path) -> bytes:
    """The whole text, ending in a line feed."""
    raw = _unpack(path)
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook or a zip archive. Save or unpack the table as CSV.")
    text = _to_utf8(path, raw).replace(codecs.BOM_UTF8, b"").rstrip(b"\x1a")
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in text:
        row = text.count(b"\n", 0, text.index(b"\0")) + 1
        raise InputError(f"{path}, row {row}: binary data in place of text. Save the table again as CSV.")
    return text if text.endswith(b"\n") else text + b"\n"


def _unpack(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            blocks: list[bytes] = []
            while block := stream.read(2**24):
                blocks.append(block)
                if len(blocks) * 2**24 > MAX_BYTES:
                    raise InputError(f"{path} holds over {MAX_BYTES >> 20} MB of text. Use a shorter period.")
            return b"".join(blocks)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path} is a damaged or cut-off gzip file. Copy or pack it again.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def _to_utf8(path: Path, raw: bytes) -> bytes:
    encoding = next((name for bom, name in BOMS.items() if raw.startswith(bom)), None)
    even, odd = raw[:4096:2].count(0), raw[1:4096:2].count(0)
    if encoding is None and abs(even - odd) > min(len(raw), 4096) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        if encoding:
            return raw.decode(encoding).encode()
        if not raw.isascii():
            raw.decode()
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{path} is damaged {encoding} text. Save it again as UTF-8.") from None
        # Legacy code pages agree on digits and separators, so the choice cannot change a value.
        return raw.decode("cp1252", errors="replace").encode()
    return raw
