"""Tell a file's format from its first lines. Its name counts only where they leave a doubt."""

import re
from pathlib import Path

from uavsim.errors import InputError
from uavsim.formats import bonnmotion, juelich
from uavsim.formats.source import read_head
from uavsim.formats.workbook import ZIP_MARK

_XML_ROOTS = {"gpx": "gpx", "fcd-export": "sumo"}
_NS2_LINE = re.compile(r"(?m)^[ \t]*(\$node_?\(|\$ns_? +at |\$god_ |set god_ )")


def sniff(path: Path) -> str:
    """One of the values of the `format` setting, or "geojson"."""
    head = read_head(path)
    if head.startswith(ZIP_MARK):
        return "table"
    if head.startswith("ÐÏ\x11"):
        raise InputError(f"{path}: this is an .xls or a locked workbook; save it as .xlsx or CSV")
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", head[:2000])) > len(head[:2000]) / 50 + 2:
        raise InputError(f"{path}: this is not text, gzipped text or an .xlsx workbook")
    start = head.lstrip()
    if re.match(r"<[?!]|<[\w:.-]+(\s|>\s*<)", start):
        return _xml_format(start, path)
    if re.match(r'\{\s*["}]|\[\s*[\[{]', start):
        return "geojson"
    if _NS2_LINE.search(head):
        return "ns2"
    lines = [line for line in head.split("\n") if line.strip()]
    if juelich.recognises(lines):
        return "juelich"
    return "bonnmotion" if bonnmotion.recognises(lines, path.name) else "table"


def _xml_format(head: str, path: Path) -> str:
    markup = re.sub(r"(?s)<!--.*?(-->|\Z)", "", head)
    match = re.search(r"<(?:[\w.-]{1,40}:)?([\w.-]{1,40})", markup)
    if match and match[1].lower() in _XML_ROOTS:
        return _XML_ROOTS[match[1].lower()]
    found = f" (it starts with <{match[1]}>)" if match else ""
    raise InputError(
        f"{path}: this XML is neither GPX nor SUMO FCD{found}; export it as GPX or CSV"
    )
