"""From a path to bytes or text: folders, patterns, gzip, KMZ, size limits and encodings."""

import codecs
import glob
import gzip
import io
import json
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from uavsim import limits
from uavsim.errors import InputError
from uavsim.formats.reading import Reading
from uavsim.frames import FrameFile

ZIP_MARK = b"PK\x03\x04"
_HEAD_BYTES = 256 * 1024
# A larger file is measured before it is held in memory.
_SMALL_BYTES = 512 * 1024**2
_SMALL_GZIP_BYTES = 32 * 1024**2  # after decompression
_GZIP_MARK = b"\x1f\x8b"
# A folder stands for its files of the first of these kinds that it has.
_FOLDER_SUFFIXES = (
    (".gpx",),
    (".csv", ".tsv", ".xlsx"),
    (".kml", ".kmz"),
    (".geojson", ".json"),
    (".txt", ".dat", ".npy", ".mat"),
    (".shp", ".gpkg", ".fgb", ".gml"),
)
# These formats keep parts of their data in files of the same name.
_SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".dbf", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gpkg": (".gpkg-wal",),
}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def input_files(path: Path) -> list[Path]:
    """The files that a path stands for: itself, a folder's files, or a pattern's matches."""
    if isinstance(path, FrameFile):
        return [path]
    with _os_errors(path):
        if path.is_dir() and not is_geodatabase(path):
            files = next(filter(None, (_files_in(path, kind) for kind in _FOLDER_SUFFIXES)), [])
            missing = "this folder holds no GPX files, tables, KML or JSON"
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


def with_sidecars(path: Path) -> list[Path]:
    """A file and those that belong to it, such as a shapefile's .dbf, or a geodatabase's files."""
    with _os_errors(path):
        if is_geodatabase(path):
            return sorted(file for file in path.iterdir() if file.is_file())
        if not (suffixes := _SIDECARS.get(path.suffix.lower())):
            return [path]
        names = {path.stem.lower() + suffix for suffix in suffixes}
        found = (file for file in path.parent.iterdir() if file.name.lower() in names)
        # Of names that differ only in case, the file's own wins.
        best = sorted(found, key=lambda file: (file.stem == path.stem, file.name))
        return [path, *sorted({file.suffix.lower(): file for file in best}.values())]


def is_geodatabase(path: Path) -> bool:
    """Esri's File Geodatabase is a folder that counts as one file."""
    return path.suffix.lower() == ".gdb" and path.is_dir()


def stem(path: Path) -> str:
    """A file's name without its extension, or its two if it is gzipped."""
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def read_json(reading: Reading, hook: Callable[[dict[str, Any]], Any] | None = None) -> Any:
    """`hook` is given each object as it is parsed, and returns what stands for it."""
    text = read_utf8(reading).decode()
    if hook is None:
        reading.check_limit(text.count(","), limits.MAX_JSON_VALUES, "JSON values")
    try:
        return json.loads(text, strict=False, object_hook=hook)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        message = f"the JSON is damaged or cut short ({error.msg})"
        if error.msg == "Extra data":
            message = "more follows the JSON; if it has a record a line, make those one list"
        raise reading.error(message, error.lineno) from None
    except RecursionError:
        raise reading.error("the JSON is nested too deeply") from None
    except ValueError:
        raise reading.error("the JSON holds a number with too many digits") from None


def read_utf8(reading: Reading) -> bytes:
    """A file in any usual encoding as UTF-8, with every line end as a line feed."""
    return _to_utf8(read_bytes(reading.path), reading)


def read_head(reading: Reading) -> str:
    """The first lines of a file, enough to tell its format by."""
    with open_bytes(reading.path) as stream:
        data = stream.read(_HEAD_BYTES)
    text = _to_utf8(data, replace(reading, notes=[]), is_whole=False).decode()
    # A row that is cut short would mislead, but XML and JSON may be nearly all on one line.
    if len(data) < _HEAD_BYTES or text.lstrip().startswith(("<", "{", "[")):
        return text
    return text.rpartition("\n")[0] or text


def first_bytes(path: Path) -> bytes:
    """Enough to hold the signature of a binary format."""
    with open_bytes(path) as stream:
        return stream.read(1024)


def read_bytes(path: Path) -> bytes:
    with open_bytes(path) as stream:
        is_packed = not isinstance(stream, io.BufferedReader)
        if is_packed or path.stat().st_size < _SMALL_BYTES:
            data = stream.read(_SMALL_GZIP_BYTES if is_packed else -1)
            if not stream.read(1):
                check_unpacked(len(data), path)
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
            check_unpacked(size, path)
            if size == _SMALL_GZIP_BYTES and isinstance(stream, gzip.GzipFile):
                _check_stated_size(path, size, stream)
            if max_lines is not None:
                # Searching is far quicker than counting.
                feeds += chunk.count(b"\n") if b"\n" in chunk else 0
                returns += chunk.count(b"\r") if not feeds and b"\r" in chunk else 0
                limits.check_limit(max(feeds, returns), max_lines, "lines", str(path))
    return size


def count_in(path: Path, words: tuple[bytes, ...], enough: int) -> int:
    """About how often lower-case words occur, in any case. It stops once there are `enough`."""
    count = size = 0
    with open_bytes(path) as stream:
        while count < enough and (chunk := stream.read(4 * 1024**2)):
            check_unpacked(size := size + len(chunk), path)
            count += sum(map(chunk.replace(b"\0", b"").lower().count, words))
    return count


def most_unpacked_bytes(path: Path) -> int:
    in_proportion = limits.MAX_COMPRESSION_RATIO * path.stat().st_size
    return min(max(in_proportion, limits.ANY_RATIO_BYTES), limits.MAX_FILE_BYTES)


def check_unpacked(size: int, path: Path) -> None:
    """Refuse a file that has unpacked to `size` bytes so far, if that is too many."""
    limits.check_limit(size, limits.MAX_FILE_BYTES, "bytes after decompression", str(path))
    if size > most_unpacked_bytes(path):
        raise InputError(
            f"{path}: it unpacks to more than the limit of {limits.ANY_RATIO_BYTES // 1024**2} MiB "
            f"and {limits.MAX_COMPRESSION_RATIO} times its own size; if it is sound, unpack it or "
            "save it without compression"
        )


@contextmanager
def open_bytes(path: Path) -> Iterator[io.BufferedIOBase]:
    """Open a file, through gzip or a KMZ archive if its first bytes ask for that."""
    if isinstance(path, FrameFile):
        yield path.stream()
        return
    with _os_errors(path):
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a regular file")
        limits.check_limit(path.stat().st_size, limits.MAX_FILE_BYTES, "bytes", str(path))
        with path.open("rb") as stream:
            if stream.peek(4).startswith(ZIP_MARK):
                yield _kml_inside(stream) or stream
            else:
                yield gzip.GzipFile(fileobj=stream) if stream.peek(2)[:2] == _GZIP_MARK else stream


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the pattern of zero bytes shows it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if re.match(rb"(?:[^\0]\0){4}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\0[^\0]){4}", data) else None


def _to_utf8(data: bytes, reading: Reading, *, is_whole: bool = True) -> bytes:
    if encoding := wide_encoding(data):
        data = data.decode(encoding, errors="replace").encode()
    elif (encoding := reading.options.encoding) and not data.startswith(codecs.BOM_UTF8):
        try:
            data = data.decode(encoding, errors="strict" if is_whole else "replace").encode()
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise reading.error(f"this text is not in encoding = {encoding!r}", line) from None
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
        advice = reading.advice("set encoding", "save the file as UTF-8")
        reading.note(
            f"Text that is not UTF-8 was read as Windows-1252; for another code page, {advice}."
        )
        # Byte by byte, so that one stray letter does not spoil the rest of a UTF-8 file.
        letters = {
            0xDC00 + byte: bytes([byte]).decode("cp1252", errors="ignore") or chr(byte)
            for byte in range(128, 256)
        }
        return data.decode(errors="surrogateescape").translate(letters).encode()
    return data


def _check_stated_size(path: Path, size_so_far: int, stream: gzip.GzipFile) -> None:
    """Gzip ends with its size. A cut file ends with anything, so the rate so far must agree."""
    with path.open("rb") as packed:
        end = packed.seek(-4, io.SEEK_END)
        stated = int.from_bytes(packed.read(), "little")
    if stated < 2 * size_so_far * end / os.lseek(stream.fileno(), 0, io.SEEK_CUR):
        check_unpacked(stated, path)


def _files_in(folder: Path, suffixes: tuple[str, ...]) -> list[Path]:
    return [
        file
        for file in folder.iterdir()
        if file.name.lower().removesuffix(".gz").endswith(suffixes)
        and not file.name.startswith((".", "~$"))
        and file.is_file()
    ]


def _kml_inside(stream: io.BufferedReader) -> io.BufferedIOBase | None:
    """The document of a KMZ, which is the first KML file at the top of a zip archive."""
    with suppress(zipfile.BadZipFile, NotImplementedError, RuntimeError, ValueError):
        archive = zipfile.ZipFile(stream)
        if names := [name for name in archive.namelist() if name.lower().endswith(".kml")]:
            return cast(io.BufferedIOBase, archive.open(min(names, key=lambda name: "/" in name)))
    stream.seek(0)
    return None


def _matches(pattern: Path) -> list[Path]:
    # Brackets in the name of a folder that exists are not part of the pattern.
    root = next(parent for parent in pattern.parents if parent.is_dir())
    names = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
    return [root / name for name in names if (root / name).is_file()]


@contextmanager
def _os_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, zipfile.BadZipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip or zip data is damaged or cut short") from error
    except FileNotFoundError as error:
        raise InputError(f"{path}: no such file") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from error
