"""A file's text as UTF-8 with plain line ends, whatever its packing and encoding."""

import codecs
import gzip
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO

from flexhouse.errors import InputError
from flexhouse.inputs.files.reading import Options
from flexhouse.inputs.files.workbook import sheet_text

MAX_BYTES = 2**30
MAX_WORKBOOK_BYTES = 2**29  # of XML
MAX_LINES = 20_000_000
BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path, options: Options) -> bytes:
    """The whole text, ending in a line feed."""
    raw = _unpack(path, options)
    if re.match(rb"\s*(<[?!a-zA-Z]|\{\s*\"|\[\s*\{)", raw[:200]):
        raise InputError(f"{path} is XML, HTML or JSON, and no table. Download or save it as CSV or xlsx.")
    text = _to_utf8(path, raw).replace(codecs.BOM_UTF8, b"").rstrip(b"\x1a")
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in text:
        row = text.count(b"\n", 0, text.index(b"\0")) + 1
        raise InputError(f"{path}, row {row}: binary data in place of text. Save the table again as CSV.")
    if text.count(b"\n") > MAX_LINES:
        raise InputError(f"{path} has over {MAX_LINES:,} lines, which is the limit. Use a shorter period.")
    return text if text.endswith(b"\n") else text + b"\n"


def _check_size(path: Path, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{path} holds over {limit >> 20} MiB when unpacked, which is the limit. "
            "Use a shorter period or fewer columns."
        )


def _unpack(path: Path, options: Options) -> bytes:
    try:
        _check_size(path, path.stat().st_size, MAX_BYTES)
        with path.open("rb") as file:
            magic = file.peek(4)[:4]
            if magic == b"\xd0\xcf\x11\xe0":
                raise InputError(f"{path} is an old or password-protected workbook. Save it as xlsx or CSV.")
            if magic == b"PK\x03\x04":
                return _unzip(path, options)
            if not magic.startswith(b"\x1f\x8b"):
                return _drain(path, file)
            file.seek(-min(4, path.stat().st_size), 2)
            stated = int.from_bytes(file.read(4), "little")
            if stated <= 1100 * path.stat().st_size:  # more is beyond what gzip can pack, so the file is cut off
                _check_size(path, stated, MAX_BYTES)
            file.seek(0)
            return _drain(path, gzip.GzipFile(fileobj=file))
    except (gzip.BadGzipFile, zipfile.BadZipFile, EOFError, zlib.error, RuntimeError):
        raise InputError(f"{path} is a damaged, locked or cut-off archive or workbook. Copy it again.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def _drain(path: Path, stream: IO[bytes] | gzip.GzipFile) -> bytes:
    blocks: list[bytes] = []
    while block := stream.read(2**24):
        _check_size(path, len(blocks) * 2**24 + len(block), MAX_BYTES)
        blocks.append(block)
    return b"".join(blocks)


def _unzip(path: Path, options: Options) -> bytes:
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not member.is_dir() and "__MACOSX" not in member.filename]
        size = sum(member.file_size for member in members)
        if "xl/workbook.xml" in archive.namelist():
            _check_size(path, size, MAX_WORKBOOK_BYTES)
            return sheet_text(path, options)
        if len(members) != 1:
            raise InputError(f"{path} is an archive of {len(members)} files. Unpack it, or save the table as CSV.")
        _check_size(path, size, MAX_BYTES)
        with archive.open(members[0]) as member:
            return _drain(path, member)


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
        mended = raw.decode(errors="replace")
        stray = mended.count("\ufffd")
        if len(mended) - len(mended.encode("ascii", "ignore")) > 2 * stray:  # UTF-8 but for a few bytes
            return mended.encode()
        # Legacy code pages agree on digits and separators, so the choice cannot change a value.
        return raw.decode("cp1252", errors="replace").encode()
    return raw
