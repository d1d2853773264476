"""A file's text as UTF-8 with plain line ends, whatever its packing and encoding."""

import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from typing import IO

from flexhouse.base.errors import InputError
from flexhouse.inputs.files.containers.converted import Converted, chosen
from flexhouse.inputs.files.containers.datasets import NETCDF, netcdf_text, parquet_text
from flexhouse.inputs.files.containers.documents import json_text
from flexhouse.inputs.files.containers.markup import xml_text
from flexhouse.inputs.files.reading import Options
from flexhouse.inputs.files.workbook import OLD_WORKBOOK, sheet_text

MAX_BYTES = 2**30
MAX_WORKBOOK_BYTES = 2**29  # of XML
MAX_DOCUMENT_BYTES = 2**27  # of JSON or XML, whose tree takes many times as much
MAX_ARCHIVES = 3  # within each other
DOCUMENT = re.compile(rb'\s*((?P<xml><[?!a-zA-Z_])|\{\s*["}]|\[\s*[\[\]{])')
METADATA = re.compile(
    r"(?i)(^|/)\.|meta_?dat|read_?me|licen[cs]e|manifest|provenance|\.(pdf|html?|md|png|jpg|xsd|xslt?)$"
)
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
    if isinstance(raw, Converted):
        return raw
    text = _to_utf8(path, raw).replace(codecs.BOM_UTF8, b"").rstrip(b"\x1a")
    if re.match(rb"(?i)\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|table\b[^>]*>\s*<t[rhb])", text[:999]):
        raise InputError(f"{path} is an HTML page, and no table. Download or save it as CSV or xlsx.")
    if found := DOCUMENT.match(text[:999]):
        _check_size(path, len(text), MAX_DOCUMENT_BYTES)
        return (xml_text if found["xml"] else json_text)(path, text, options)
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


def read_bytes(path: Path) -> bytes:
    _check_size(path, path.stat().st_size, MAX_BYTES)
    with path.open("rb") as file:
        return _drain(path, file)


def _unpack(path: Path, options: Options) -> bytes:
    try:
        return _opened(path, read_bytes(path), options, MAX_ARCHIVES)
    except (gzip.BadGzipFile, zipfile.BadZipFile, EOFError, zlib.error, RuntimeError, UnicodeError, OverflowError):
        raise InputError(f"{path} is a damaged, locked or cut-off archive or workbook. Copy it again.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}. Check the path.") from None


def _opened(path: Path, raw: bytes, options: Options, depth: int) -> bytes:
    """The text in `raw`, which is known by its first bytes."""
    if raw.startswith(NETCDF):
        return netcdf_text(path, [raw], options)
    if raw.startswith(b"PAR1"):
        return parquet_text(path, raw, options)
    if raw.startswith(OLD_WORKBOOK):
        _check_size(path, len(raw), MAX_WORKBOOK_BYTES)
        return sheet_text(path, raw, options)
    if not raw.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        return raw
    if depth == 0:
        raise InputError(f"{path} is packed over {MAX_ARCHIVES} times, which is the limit. Unpack it.")
    if raw.startswith(b"PK"):
        return _unzip(path, raw, options, depth)
    stated = int.from_bytes(raw[-4:], "little")
    if stated <= 1100 * len(raw):  # more is beyond what gzip can pack, so the file is cut off
        _check_size(path, stated, MAX_BYTES)
    return _opened(path, _drain(path, gzip.GzipFile(fileobj=io.BytesIO(raw))), options, depth - 1)


def _drain(path: Path, stream: IO[bytes] | gzip.GzipFile) -> bytes:
    blocks: list[bytes] = []
    while block := stream.read(2**24):
        _check_size(path, len(blocks) * 2**24 + len(block), MAX_BYTES)
        blocks.append(block)
    return b"".join(blocks)


def _unzip(path: Path, raw: bytes, options: Options, depth: int) -> bytes:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        members = {
            m.filename: m for m in archive.infolist() if m.filename[-1:] not in "/" and "__MACOSX" not in m.filename
        }
        size = sum(member.file_size for member in members.values())
        if "xl/workbook.xml" in members:
            _check_size(path, size, MAX_WORKBOOK_BYTES)
            return sheet_text(path, raw, options)
        if not members or "mimetype" in members or "[Content_Types].xml" in members:
            raise InputError(f"{path} is an archive or a document with no table that can be read. Save it as CSV.")
        _check_size(path, size, MAX_BYTES)

        def content(name: str) -> bytes:
            try:
                with archive.open(members[name]) as member:
                    return _drain(path, member)
            except (ValueError, OSError, lzma.LZMAError) as error:
                raise error if isinstance(error, InputError) else zipfile.BadZipFile from None

        names = [name for name in members if name == options.sheet or not METADATA.search(name)] or list(members)
        if 1 < len(names) < 10 and options.sheet not in names and all(name.endswith(".nc") for name in names):
            return netcdf_text(path, list(map(content, names)), options)
        name = chosen(path, names, "files of data", options)
        inner = replace(options, sheet=None) if len(names) > 1 or options.sheet == name else options
        return _opened(path, content(name), inner, depth - 1)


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
