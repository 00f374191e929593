"""Paths, text, and the limits that guard memory."""

import gzip
import io
import subprocess
import sys
import tracemalloc
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

from tests.formats import samples
from tests.formats.samples import CLEAN, GPX, workbook
from uavsim import limits
from uavsim.errors import InputError
from uavsim.formats.reading import Reading
from uavsim.formats.settings import TableOptions
from uavsim.formats.source import input_files, read_utf8


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_text_is_the_same_however_it_was_saved(write, encoding, end):
    text = 'name = "Fête €"\nseed = 1\n'
    assert read_utf8(Reading(write(text.replace("\n", end).encode(encoding)))).decode() == text


def test_one_stray_byte_spoils_nothing_else(write):
    path = write("Zoë ".encode() + "Zoë".encode("cp1252"))
    assert read_utf8(Reading(path)).decode() == "Zoë Zoë"


def test_what_a_path_stands_for(write, tmp_path):
    second, first, table = write("", "b.gpx"), write("", "a.gpx"), write("", "c[1].csv")
    write("", "._a.gpx")
    assert input_files(tmp_path) == input_files(tmp_path / "*.gpx") == [first, second]
    assert input_files(table) == [table]


@pytest.mark.parametrize(
    ("name", "words"),
    [("gone", "no such file"), ("*.gpx", "no file matches"), ("", "no GPX files")],
)
def test_a_path_that_stands_for_nothing(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        input_files(tmp_path / name)


def test_cut_gzip_is_refused(refusal):
    assert "gzip" in refusal(gzip.compress(CLEAN.encode())[:-10])


@pytest.mark.parametrize("start", [CLEAN, GPX], ids=["table", "gpx"])
def test_a_gzip_bomb_is_refused_before_it_is_held(refusal, monkeypatch, start):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100 * 2**20)
    bomb = gzip.compress(start.encode()) + gzip.compress(b" " * 2**20) * 4096
    tracemalloc.start()
    message = refusal(bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "after decompression is above the limit" in message
    assert peak < 50 * 2**20


def test_a_gzip_file_is_refused_by_the_size_that_it_states(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 40 * 2**20)
    assert "50,000,000 bytes" in refusal(gzip.compress(CLEAN.ljust(50_000_000).encode(), 1))


def rezipped(change):
    """A workbook whose sheet has been tampered with."""
    book, stream = workbook(Data=[["time", "x", "y"], [0, 1, 500], [9, 2, 500]]), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(stream, "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return stream.getvalue()


def test_a_workbook_bomb_is_refused(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    assert "after decompression" in refusal(rezipped(lambda xml: xml + b" " * 2**21))


@pytest.mark.parametrize("name", ["CLEAN", "GPX", "SUMO", "NS2", "BONNMOTION", "JUELICH"])
def test_too_many_fixes(refusal, monkeypatch, name):
    monkeypatch.setattr(limits, "MAX_FIXES", 1)
    assert "above the limit of 1" in refusal(getattr(samples, name))


def test_too_many_people(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_PEOPLE", 1)
    assert "2 people is above the limit" in refusal(CLEAN)


def test_entities_are_never_expanded_or_fetched(refusal, write):
    outside = write("45.001", "outside").as_uri()
    for doctype in (
        '[<!ENTITY e "1">]',
        f'[<!ENTITY e SYSTEM "{outside}">]',
        f'SYSTEM "{outside}"',
    ):
        assert "entities" in refusal(GPX.replace("<gpx ", f"<!DOCTYPE gpx {doctype}><gpx "))
    assert "entities" in refusal(rezipped(lambda xml: b'<!DOCTYPE w [<!ENTITY e "1">]>' + xml))


def test_settings_and_text_need_no_heavy_library():
    code = (
        "import sys, uavsim.formats.settings, uavsim.formats.source;"
        "print({'pandas', 'pyproj', 'numba', 'sklearn', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1250", "Łukasz"), ("cp1251", "Юлия"), ("shift_jis", "ポソ"), ("gbk", "王芳")],
)
def test_another_code_page(tracks, encoding, name):
    content = CLEAN.replace("ann", name).encode(encoding)
    assert samples.noted(tracks(content), "set encoding")
    result = tracks(content, encoding=encoding)
    assert (result.ids, result.notes) == ((name, "bob"), ())


def test_a_wrong_encoding_is_refused(refusal):
    assert "line 4" in refusal(CLEAN.replace("bob", "Zoë").encode("cp1252"), encoding="utf-8")
    for name in ("klingon", "zlib"):
        with pytest.raises(ValueError, match="encoding of text"):
            TableOptions(encoding=name)


def test_a_kmz_bomb_is_refused(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    assert "after decompression" in refusal(samples.zipped(doc_kml=samples.KML + " " * 2**21))


def test_a_file_that_unpacks_out_of_all_proportion_is_refused(inspect, monkeypatch):
    monkeypatch.setattr(limits, "ANY_RATIO_BYTES", 2**20)
    padded, zeros = samples.KML + " " * 2**21, np.zeros(2**18)
    for content in (
        gzip.compress(padded.encode()),
        gzip.compress(CLEAN.encode() + b"\n" * 2**21),
        samples.zipped(**{"doc.kml": padded}),
        samples.saved(np.savez_compressed, zeros=zeros),
        samples.saved(savemat, {"zeros": zeros}, do_compression=True),
    ):
        with pytest.raises(InputError, match="limit of 1 MiB and 50 times its own size"):
            inspect(content)


def test_json_is_counted_before_it_is_parsed(inspect, monkeypatch):
    monkeypatch.setattr(limits, "MAX_JSON_VALUES", 5)
    with pytest.raises(InputError, match="JSON values is above the limit of 5"):
        inspect(samples.GEOJSON)
