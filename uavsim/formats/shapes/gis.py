"""The points and the lines of a GIS file."""

from uavsim import limits
from uavsim.formats.reading import Reading
from uavsim.formats.shapes.geojson import collect
from uavsim.formats.shapes.vertices import Shapes


def parse_gis(reading: Reading) -> Shapes:
    from uavsim.formats.gis.layers import features_of, in_doubt, open_layers

    with open_layers(reading) as layers:
        for dimension, what in enumerate(("the points", "the line")):
            if len(rivals := [one for one in layers if one.has(dimension)]) > 1:
                raise in_doubt(rivals, f"may each hold {what}", reading)
        chosen = [one for one in layers if one.has(0) or one.has(1)]
        reading.check_limit(sum(one.count for one in chosen), limits.MAX_PEOPLE, "features")
        features = features_of(chosen, layers, reading)
        shapes = Shapes(reading, None if reading.options.crs else reading.options.unit or "degrees")
        for feature in features:
            collect(feature, {}, shapes, reading)
    return shapes
