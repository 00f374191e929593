"""From a path to bytes or text: folders and patterns, gzip, size limits, encodings, line ends."""

import codecs
import glob
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from uavsim import limits
from uavsim.errors import InputError
from uavsim.formats.reading import Reading

ZIP_MARK = "PK\x03\x04"
_HEAD_BYTES = 256 * 1024
# A larger file is measured before it is held in memory.
_SMALL_BYTES = 512 * 1024**2
_SMALL_GZIP_BYTES = 32 * 1024**2  # after decompression
_GZIP_MARK = b"\x1f\x8b"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def input_files(path: Path) -> list[Path]:
    """The files that a path stands for: itself, a folder's GPX files, or a pattern's matches."""
    with _os_errors(path):
        if path.is_dir():
            files = [file for file in path.iterdir() if _is_gpx_file(file)]
            missing = "this folder holds no GPX files"
        elif path.exists():
            return [path]
        elif re.search(r"[*?\[]", str(path)):
            files = _matches(path)
            missing = "no file matches this pattern"
        else:
            files, missing = [], "no such file"
    if not files:
        raise InputError(f"{path}: {missing}")
    return sorted(files)


def only_file(path: Path) -> Path:
    """The file that `path` stands for, where several would make no sense."""
    files = input_files(path)
    if len(files) > 1:
        raise InputError(f"{path}: this stands for {len(files)} files, but one is needed")
    return files[0]


def stem(path: Path) -> str:
    """A file's name without its extension, or its two if it is gzipped."""
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def read_text(path: Path) -> str:
    """The text of a file in any usual encoding, with every line end as a line feed."""
    return read_utf8(Reading(path)).decode()


def read_utf8(reading: Reading) -> bytes:
    """As `read_text`, but in UTF-8, which is what a fast parser wants."""
    return _to_utf8(read_bytes(reading.path), reading)


def read_head(reading: Reading) -> str:
    """The first lines of a file, enough to tell its format by."""
    with open_bytes(reading.path) as stream:
        data = stream.read(_HEAD_BYTES)
    text = _to_utf8(data, replace(reading, notes=[])).decode()
    return text if len(data) < _HEAD_BYTES else text.rpartition("\n")[0] or text


def read_bytes(path: Path) -> bytes:
    with open_bytes(path) as stream:
        is_gzip = isinstance(stream, gzip.GzipFile)
        if is_gzip or path.stat().st_size < _SMALL_BYTES:
            data = stream.read(_SMALL_GZIP_BYTES if is_gzip else -1)
            if not stream.read(1):
                _check_bytes(len(data), path)
                return data
    size = measure(path, max_lines=limits.MAX_FIXES)
    with open_bytes(path) as stream:
        return stream.read(size)


def measure(path: Path, max_lines: int | None = None) -> int:
    """The size after decompression. It keeps nothing, and stops as soon as a limit is passed."""
    size = feeds = returns = 0
    with open_bytes(path) as stream:
        while chunk := stream.read(1024**2):
            size += len(chunk)
            _check_bytes(size, path)
            if size == _SMALL_GZIP_BYTES and isinstance(stream, gzip.GzipFile):
                _check_stated_size(path, size, stream)
            if max_lines is not None:
                # Searching is far quicker than counting.
                feeds += chunk.count(b"\n") if b"\n" in chunk else 0
                returns += chunk.count(b"\r") if not feeds and b"\r" in chunk else 0
                limits.check_limit(max(feeds, returns), max_lines, "lines", str(path))
    return size


@contextmanager
def open_bytes(path: Path) -> Iterator[io.BufferedIOBase]:
    """Open a file, through gzip if its first bytes ask for that."""
    with _os_errors(path):
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a regular file")
        limits.check_limit(path.stat().st_size, limits.MAX_FILE_BYTES, "bytes", str(path))
        with path.open("rb") as stream:
            yield gzip.GzipFile(fileobj=stream) if stream.peek(2)[:2] == _GZIP_MARK else stream


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the pattern of zero bytes shows it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if re.match(rb"(?:[^\0]\0){4}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\0[^\0]){4}", data) else None


def _to_utf8(data: bytes, reading: Reading) -> bytes:
    if encoding := wide_encoding(data):
        data = data.decode(encoding, errors="replace").encode()
    if not data.isascii():
        # Files that were joined end to end have a byte-order mark at each joint.
        data = _mend_utf8(data.replace(codecs.BOM_UTF8, b""), reading)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
    return (data.replace(b"\0", b"") if b"\0" in data else data).removesuffix(b"\x1a")


def _mend_utf8(data: bytes, reading: Reading) -> bytes:
    try:
        data.decode()
    except UnicodeDecodeError:
        reading.note("Text that is not UTF-8 was read as Windows-1252.")
        # Byte by byte, so that one stray letter does not spoil the rest of a UTF-8 file.
        letters = {
            0xDC00 + byte: bytes([byte]).decode("cp1252", errors="ignore") or chr(byte)
            for byte in range(128, 256)
        }
        return data.decode(errors="surrogateescape").translate(letters).encode()
    return data


def _check_bytes(size: int, path: Path) -> None:
    limits.check_limit(size, limits.MAX_FILE_BYTES, "bytes after decompression", str(path))


def _check_stated_size(path: Path, size_so_far: int, stream: gzip.GzipFile) -> None:
    """Gzip ends with its size. A cut file ends with anything, so the rate so far must agree."""
    with path.open("rb") as packed:
        end = packed.seek(-4, io.SEEK_END)
        stated = int.from_bytes(packed.read(), "little")
    if stated < 2 * size_so_far * end / os.lseek(stream.fileno(), 0, io.SEEK_CUR):
        _check_bytes(stated, path)


def _is_gpx_file(path: Path) -> bool:
    name = path.name.lower()
    return name.endswith((".gpx", ".gpx.gz")) and not name.startswith(".") and path.is_file()


def _matches(pattern: Path) -> list[Path]:
    # Brackets in the name of a folder that exists are not part of the pattern.
    root = next(parent for parent in pattern.parents if parent.is_dir())
    names = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
    return [root / name for name in names if (root / name).is_file()]


@contextmanager
def _os_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip data is damaged or cut short") from error
    except FileNotFoundError as error:
        raise InputError(f"{path}: no such file") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from error
