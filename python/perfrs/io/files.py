"""From a path to bytes, and from bytes to text: compression, encodings and line ends."""

import codecs
import importlib
import io
import os
import re
import zlib
from pathlib import Path
from typing import IO

from perfrs._checks.wording import shown, suggestion
from perfrs.errors import InputError
from perfrs.io import limits

_COMPRESSIONS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bz2": re.compile(rb"BZh[1-9]1AY&SY"),
    "lzma": re.compile(rb"\xfd7zXZ\0"),
}
# UTF-32 comes first because one of its marks begins with one of UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
# From the escapes of bytes that are not UTF-8 to Windows-1252, or Latin-1 where that has a gap.
_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def as_path(path: object) -> Path:
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError(f"A file's path is needed, not {shown(path)}.")
    return Path(os.path.expanduser(os.fsdecode(path)))


def display(path: Path) -> str:
    return str(path) if str(path).isprintable() else repr(str(path))


def read_bytes(path: Path) -> bytes:
    """A file's contents, unpacked if it is compressed."""
    try:
        with path.open("rb") as file:
            limits.check(os.fstat(file.fileno()).st_size, limits.BYTES, "bytes")
            data = read_within_limit(file)
    except FileNotFoundError:
        raise InputError(f"no such file.{suggestion(path.name, _neighbours(path))}") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}.") from None
    for name, signature in _COMPRESSIONS.items():
        if signature.match(data):
            module = importlib.import_module(name)
            try:
                return read_within_limit(module.open(io.BytesIO(data)))
            except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
                raise InputError(f"its {name} compression is damaged: {error}.") from None
    return data


def read_within_limit(file: IO[bytes]) -> bytes:
    buffer = io.BytesIO()
    while chunk := file.read(2**20):
        buffer.write(chunk)
        limits.check(buffer.tell(), limits.BYTES, "bytes")
    return buffer.getvalue()


def _neighbours(path: Path) -> list[str]:
    try:
        return os.listdir(path.parent)
    except OSError:
        return []


def decode(data: bytes, encoding: str | None, notices: list[str]) -> str:
    """The text, without a byte-order mark and with every line ended by a line feed."""
    chosen = encoding or _marked_encoding(data)
    try:
        text = data.decode(chosen or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if chosen:
            raise InputError(
                f"line {line} is not valid {chosen}. Give the right encoding, or save it as UTF-8."
            ) from None
        # What is valid UTF-8 stays so: a file edited in two programs can hold both.
        text = data.decode("utf-8", "surrogateescape").translate(_WESTERN)
        notices.append(
            f"line {line} is not UTF-8, so it was read as Windows-1252. If names look "
            "wrong, give its encoding, such as encoding='cp1250'."
        )
    except (LookupError, ValueError):
        raise InputError(
            f"{shown(chosen)} is not a known encoding. Try one such as 'utf-8' or 'cp1252'."
        ) from None
    if "\0" in text:
        raise InputError(
            f"line {line_at(text, text.index(chr(0)))} has a NUL character. The file is binary or "
            "damaged, or its encoding must be given."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = re.sub(r"\r\r?\n|\r", "\n", text)
    if not text or text.isspace():
        raise InputError("the file is empty.")
    return text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:1000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _XML_ENCODING.match(head)
    # A declaration that is legible as single bytes is not in UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1
