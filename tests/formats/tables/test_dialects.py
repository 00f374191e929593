"""However a table was saved, it gives the same tracks as the clean file."""

import datetime
import gzip

import pytest

from tests.formats.samples import CLEAN, CLEAN_ROWS, noted, rows_of, workbook

HEADER, ROWS = CLEAN.split("\n", 1)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
CELLS = [["id", "time", "x", "y"]]
CELLS += [[name, *row] for name, rows in CLEAN_ROWS.items() for row in rows]


def each_line(change, text=CLEAN):
    return "".join(change(line) + "\n" for line in text.splitlines())


FORMS = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": each_line(lambda line: "  " + line.replace(",", "    ") + " "),
    "space after comma": CLEAN.replace(",", ", "),
    "spaces round cells": CLEAN.replace(",", " , "),
    "quoted": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "decimal commas in quotes": each_line(lambda line: f'"{line}"'.replace(";", '","'), EUROPEAN),
    "thousands commas": CLEAN.replace("1250.25", '"1,250.25"'),
    "thousands points": EUROPEAN.replace("1250", "1.250"),
    "thousands spaces": EUROPEAN.replace("1250", "1\u202f250"),
    "thousands apostrophes": CLEAN.replace("1250", "1'250"),
    "exponents": CLEAN.replace("100.5", "1.005E+02"),
    "typeset minus": CLEAN.replace("-", "−"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows-1252": ("Fête à Lyon – 5 €\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "bare cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "gzip": gzip.compress(CLEAN.encode()),
    "title": 'The x y time data of "our festival\n\nExported,2024-03-15\n' + CLEAN,
    "separator line": "sep=;\n" + EUROPEAN,
    "header behind #": "# " + CLEAN,
    "header behind # in another dialect": "# id time x y\n" + ROWS,
    "comments": CLEAN.replace("bob,5", "# a break, of sorts\nbob,5") + "#end\n",
    "blank rows": CLEAN.replace("\n", "\n\n  \n,,,\n"),
    "header again": CLEAN.replace("bob,5", HEADER + "\nbob,5"),
    "totals row": CLEAN + "Total,35,1960.75,324.5\n",
    "separator at each end of line": each_line(lambda line: line + ","),
    "separator after rows only": HEADER + "\n" + each_line(lambda line: line + ",,", ROWS),
    "extra columns": f"name,speed,{HEADER},accuracy (m)\n"
    + each_line(lambda line: f'"Doe, J",1.5,{line},', ROWS),
    "order": each_line(lambda line: ",".join(reversed(line.split(",")))),
    "capitals": HEADER.upper() + "\n" + ROWS,
    "spellings": "User ID,Elapsed time (s),Easting [m],pos_y\n" + ROWS,
    "prefixes": "vehicle_id,timestep_time,vehicle_x,vehicle_y\n" + ROWS,
    "near misses": f"start_time,location_id,{HEADER}\n" + each_line("7,8,{}".format, ROWS),
    "camel case": "deviceId,timeStamp,posX,posY\n" + ROWS,
    "rows in another order": HEADER + "\n" + "\n".join(reversed(ROWS.splitlines())),
    "xlsx": workbook(Data=CELLS),
    "xlsx with a title and notes": workbook(About=[["Hello"]], Data=[["Festival"], [], *CELLS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(tracks, form):
    result = tracks(FORMS[form])
    assert rows_of(result) == CLEAN_ROWS
    assert result.ids == ("ann", "bob")


def test_a_clean_file_has_no_notes(tracks):
    assert tracks(CLEAN).notes == ()


def test_a_table_with_no_header_takes_columns(tracks, refusal):
    assert "columns = " in refusal(ROWS)
    assert rows_of(tracks(ROWS, columns=["id", "time", "x", "y"])) == CLEAN_ROWS


def test_columns_replace_a_header_that_is_not_understood(tracks, refusal):
    text = "who,when,across,up,mood\n" + each_line(lambda line: line + ",ok", ROWS)
    assert "'across'" in refusal(text)
    assert rows_of(tracks(text, columns=["id", "time", "x", "y", "-"])) == CLEAN_ROWS


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (["id", "x", "y"], "names 3 columns"),
        (["id", "tmie", "x", "y"], "'tmie'"),
        (["id", "time", "x", "-"], "both x and y"),
    ],
)
def test_columns_must_fit(refusal, columns, words):
    assert words in refusal(ROWS, columns=columns)


def test_units_come_from_names_or_from_a_row_below_them(tracks):
    rows = "1,0,100,200\n1,1500,150,200\n"
    expected = {"1": [(0, 1, 2), (1.5, 1.5, 2)]}
    assert rows_of(tracks("id,time_ms,x_cm,y_cm\n" + rows)) == expected
    assert rows_of(tracks("id,Time since start (ms),x in cm,y in cm\n" + rows)) == expected
    assert rows_of(tracks("id,time,x,y\n,ms,cm,cm\n" + rows)) == expected
    assert rows_of(tracks("id,time,x,y\n" + rows, unit="cm", time_unit="ms")) == expected


def test_a_mark_that_may_be_either_is_asked_about(tracks, refusal):
    text = "id\ttime\tx\ty\n1\t0\t850\t7\n1\t9\t1,250\t7\n"
    assert "line 3" in refusal(text)
    assert 'decimal = "point"' in refusal(text)
    assert tracks(text, decimal="point").x_m.tolist() == [850, 1250]
    assert tracks(text, decimal="comma").x_m.tolist() == [850, 1.25]
    assert "decimal" in refusal(text.replace("\t", ";").replace(",", "."))


def test_other_columns_prove_the_decimal_mark(tracks):
    result = tracks("id;time;x;y\n1;0;2,5;1,250\n1;1.200;3,5;1,250\n")
    assert rows_of(result) == {"1": [(0, 2.5, 1.25), (1200, 3.5, 1.25)]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("300", "about 300"), "line 4: in column 'x', 'about 300' is not a number"),
        (CLEAN.replace("310,-45", "310,5,-45"), "line 5: this row has more cells"),
        (CLEAN.replace("310,-45", "310,5,-45,5"), "line 5: this row has more cells"),
        (CLEAN.replace(".", ","), "line 2: this row has more cells"),
        (CLEAN.replace("bob,5", '"bob,5'), "line 4: a quote is never closed"),
        (CLEAN.replace("ann", '"a\nn"').replace("300", "3x"), "line 6"),
        ("id time x y z\n1 0 5 6 7\n1 1 6 7\n1 2 5 6 7\n", "line 3: this row has fewer"),
        ("id,time,x,x,y\n1,0,1,2,3\n", "could each be x"),
        (CLEAN.replace("300", "3e9"), "line 4"),
        ("id,x,y\n1,200,300\n", "need a time column"),
        (HEADER, "no rows"),
        ("title\n" * 190 + HEADER, "no rows"),
        (CLEAN.replace("x,y", "x (in),y (in)"), "found no columns x and y"),
        ("\n\n", "empty"),
        (bytes(range(256)) * 4, "not text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "save it as .xlsx"),
        ("<svg xmlns='k'></svg>", "<svg>"),
    ],
)
def test_a_fault_is_named(refusal, text, words):
    assert words in refusal(text)


def test_a_workbook_with_two_tables_takes_sheet(tracks, refusal):
    book = workbook(Friday=CELLS[:3], Saturday=CELLS)
    assert 'sheet = "Friday"' in refusal(book)
    assert "'Saturday'" in refusal(book, sheet="Sunday")
    assert rows_of(tracks(book, sheet="Saturday")) == CLEAN_ROWS


@pytest.mark.parametrize(
    "times",
    [
        (datetime.datetime(2024, 2, 1, 23, 59, 30), datetime.datetime(2024, 2, 2, 0, 1)),
        (datetime.time(23, 59, 30), datetime.time(0, 1)),
        (datetime.timedelta(hours=25), datetime.timedelta(hours=25, seconds=90)),
    ],
)
def test_a_workbook_keeps_its_own_kinds_of_time(tracks, times):
    rows = [["id", "time", "x", "y"], *(["007", time, 500, 5] for time in times)]
    assert rows_of(tracks(workbook(Data=rows))) == {"007": [(0, 500, 5), (90, 500, 5)]}


def test_a_legacy_encoding_is_noted(tracks):
    result = tracks(CLEAN.replace("ann", "Zoë").encode("cp1252"))
    assert result.ids == ("Zoë", "bob")
    assert noted(result, "Windows-1252")
