"""The files of a GIS dataset, and a private copy of them for GDAL to open.

GDAL writes beside what it reads, and unpacks without limit. In a copy it also sees no more files
than a sweep sends to its workers.
"""

import re
import shutil
import sqlite3
import zipfile
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from uavsim import limits
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.sniff import GIS_ARCHIVE, named_gis_format
from uavsim.formats.source import check_unpacked, measure, open_bytes, with_sidecars

_MOST_MEMBERS = 10_000
# GDAL tells these by their suffix.
_SUFFIXES = {"shapefile": ".shp", "GeoPackage": ".gpkg", "FlatGeobuf file": ".fgb"}
# How GDAL knows a description of data that is elsewhere. It follows one as soon as it opens it.
_LINK = re.compile(
    rb"(?im)<OGR\w+DataSource|WFS_Capabilities|gdal_streamed_alg|pds\.nasa\.gov|[PO]D[SL]_VERSION_ID"
    rb"|^\s*open\s+table|\\IsSeamless"
)
_LINKED_TABLE = re.compile(r"(?is)create\s+virtual.*using\W+virtual(?!spatialindex|elementary|knn)")


def copy_datasets(reading: Reading, folder: Path) -> list[Path]:
    """Copy or unpack the file into `folder`, and return what GDAL may open there."""
    path, form = reading.path, named_gis_format(reading)
    if form == GIS_ARCHIVE:
        _unpack(reading, folder)
        datasets = [
            file
            for file in sorted(folder.rglob("*"))
            if file.suffix not in (".shx", ".xsd", ".xml")
            and file.parent.suffix != ".gdb"
            and (file.is_file() or file.suffix == ".gdb")
            and named_gis_format(replace(reading, path=file)) not in (None, GIS_ARCHIVE)
        ]
    else:
        if path.suffix.lower() == ".shx":
            raise reading.error("this is only the index of a shapefile; give its .shp file")
        main = folder / _plain(path.name.removesuffix(".gz"))
        main = main.with_suffix(_SUFFIXES.get(form or "", main.suffix))
        files = with_sidecars(path)
        reading.check_limit(sum(map(measure, files)), limits.MAX_FILE_BYTES, "bytes")
        for file in files:
            copy = main / file.name if path.is_dir() else main.with_suffix(file.suffix.lower())
            copy.parent.mkdir(exist_ok=True)
            with open_bytes(file) as source, (main if file == path else copy).open("wb") as target:
                shutil.copyfileobj(source, target)
        datasets = [main]
    if any(_has_links(file) for file in datasets if file.is_file()):
        raise reading.error(
            "this only points to data in other files or on a server, which is never followed; "
            "give the data itself, as from `ogr2ogr out.gpkg FILE`"
        )
    return datasets


def _unpack(reading: Reading, folder: Path) -> None:
    try:
        with open_bytes(reading.path) as stream, zipfile.ZipFile(stream) as archive:
            members = [one for one in archive.infolist() if not one.is_dir()]
            reading.check_limit(len(members), _MOST_MEMBERS, "files in an archive")
            check_unpacked(sum(one.file_size for one in members), reading.path)
            for member in members:
                name = PurePosixPath(member.filename.replace("\\", "/").lstrip("/"))
                # macOS adds hidden twins. A schema of GML may include others from anywhere.
                if name.name.startswith(".") or name.suffix.lower() in (".xsd", ".gfs"):
                    continue
                copy = folder.joinpath(*map(_plain, name.parts))
                if copy.exists():
                    raise reading.error(f"the archive holds {quoted(name.name)} twice")
                copy.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as source, copy.open("wb") as target:
                    shutil.copyfileobj(source, target)
    except (NotImplementedError, RuntimeError):
        raise reading.error("this archive is locked or oddly packed; unpack it") from None


def _plain(name: str) -> str:
    """A name with its suffix in lower case, and nothing that GDAL would take for an address."""
    plain = Path(re.sub(r"[^\w. -]|^\.", "_", name))
    return plain.stem + plain.suffix.lower()


def _has_links(file: Path) -> bool:
    with file.open("rb") as stream:
        head = stream.read(64 * 1024)
    if not head.startswith(b"SQLite"):
        return bool(_LINK.search(head.partition(b"\0")[0]))
    with suppress(sqlite3.Error), closing(sqlite3.connect(file)) as database:
        tables = database.execute("select sql from sqlite_master")
        return any(_LINKED_TABLE.match(str(sql)) for (sql,) in tables)
    return False
