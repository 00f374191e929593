"""Heights under a key of the file's own: reading the one that is named, and suggesting one."""

import re
from collections import Counter

from uavsim.formats.reading import Reading, quoted
from uavsim.formats.sites import sizes
from uavsim.formats.sites.properties import tag_key
from uavsim.formats.sites.sizes import Tags

_SAMPLE = 2000  # of the buildings that state no height
_MOST_NAMED = 6
_LIKE_HEIGHT = re.compile("h(ei|ie|i)?gh?t|haut|h(ö|oe|o)he|hoog|h[øö]j|høy|alt[eu]|wysok|^h$")
_LIKE_SIZE = re.compile("elev|floor|stor(e?y|ie)|etage|geschoss|levels|^z_?m")
_READ = {*sizes.HEIGHT_KEYS, *sizes.LEVEL_KEYS, "est_height", "min_height"}
_OTHER_MEANING = re.compile("^(roof:|maxheight|building:min)|underground|(^|[_:@])f?id$")


class HeightKey:
    def __init__(self, name: str | None) -> None:
        self._name, self._is_found = name, False
        self._key = None if name is None else tag_key(name)
        self._in_feet = bool(re.search(r"(?<![a-z])(ft|feet)\)?$", self._key or ""))
        self._numeric_keys = Counter[str]()
        self._sampled = 0

    def applied(self, tags: Tags) -> Tags:
        """With the named key's value, if it has one, as the height."""
        if self._name is None or self._key is None:
            return tags
        if not (value := tags.get(self._name) or tags.get(self._key)):
            return tags
        self._is_found = True
        return {**tags, "height": f"{value} ft" if self._in_feet and value[-1].isdigit() else value}

    def watch(self, building: Tags) -> None:
        """Look for what else might be the height of a building."""
        is_settled = self._is_found or sizes.stated_height_m(building) > 0
        if self._sampled < _SAMPLE and not is_settled:
            self._sampled += 1
            self._numeric_keys.update(key for key in building if sizes.length_m(building[key]))

    def report(self, reading: Reading, *, has_heights: bool) -> None:
        """In a map with no heights at all, any key with numbers of the right size may hold them."""
        keys = [
            key for key in self._numeric_keys if not (key in _READ or _OTHER_MEANING.search(key))
        ]
        likely = [key for like in (_LIKE_HEIGHT, _LIKE_SIZE) for key in keys if like.search(key)]
        if self._name is not None:
            if not self._is_found:
                others = f"; those with numbers are {quoted(*keys)}" if keys else ""
                raise reading.error(
                    f"no feature has site.height_key = {quoted(self._name)}{others}"
                )
            return
        is_from_osm = reading.format != "geojson"
        if named := list(dict.fromkeys(likely or ([] if has_heights or is_from_osm else keys))):
            example = (
                named[0] if _LIKE_HEIGHT.search(named[0]) and named[0].isprintable() else "..."
            )
            reading.note(
                f"No height was taken from {quoted(*named[:_MOST_NAMED])}. To take it from a key "
                f'that is in metres, set site.height_key = "{example[:40]}".'
            )
