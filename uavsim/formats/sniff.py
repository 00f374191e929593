"""Tell from a file's first lines whether it is a table or holds shapes."""

import re

from uavsim.formats.reading import Reading
from uavsim.formats.source import ZIP_MARK


def sniff(head: str, reading: Reading) -> str:
    """One of "table", "gpx" and "geojson". Whatever is plainly none of them is refused."""
    if head.startswith(ZIP_MARK):
        return "table"
    if head.startswith("ÐÏ\x11"):
        raise reading.error("this is an .xls or a locked workbook; save it as .xlsx or CSV")
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", head[:2000])) > len(head[:2000]) / 50 + 2:
        raise reading.error("this is not text, gzipped text or an .xlsx workbook")
    if (root := xml_root(head)) is None:
        return "geojson" if re.match(r'\s*(\{\s*["}]|\[\s*[\[{])', head) else "table"
    if root.lower() == "gpx":
        return "gpx"
    found = f" (it starts with <{root}>)" if root else ""
    raise reading.error(f"this XML is neither GPX nor SUMO FCD{found}; export it as GPX or CSV")


def xml_root(head: str) -> str | None:
    """The first element's name, "" if it is further down, or None if this is not XML."""
    if not re.match(r"\s*(<[?!]|<[\w:.-]+(\s|>\s*<))", head):
        return None
    markup = re.sub(r"(?s)<!--.*?(-->|\Z)", "", head)
    match = re.search(r"<(?:[\w.-]{1,40}:)?([\w.-]{1,40})", markup)
    return match[1] if match else ""
