"""Tell whether a file is one for GDAL. This loads neither GDAL nor Shapely for a file of ours."""

from uavsim.formats.reading import Reading
from uavsim.formats.sniff import OWN_ROOTS, container, is_binary, named_gis_format, xml_root
from uavsim.formats.source import first_bytes, read_head


def is_gis(reading: Reading) -> bool:
    """GDAL is asked about any binary file or XML that we cannot name."""
    if form := named_gis_format(reading):
        return not (reading.options.columns and "JSON" in form)  # `columns` makes it a table
    start, head = first_bytes(reading.path), read_head(reading)
    if container(start, head) or b"OSMHeader" in start[:32]:
        return False
    if not is_binary(head) and (xml_root(head) or "osm").lower() in OWN_ROOTS:
        return False
    from uavsim.formats.gis.layers import gdal_opens

    return gdal_opens(reading)
