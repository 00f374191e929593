"""Shapefiles, GeoPackage and the other formats that GDAL reads, with the extra `gis`."""
