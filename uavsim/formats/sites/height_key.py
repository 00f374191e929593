"""Heights under a key of the file's own: reading the one that is named, and suggesting one."""

import re
from functools import lru_cache

from uavsim.formats.reading import Reading, quoted
from uavsim.formats.sites import sizes
from uavsim.formats.sites.properties import tag_key
from uavsim.formats.sites.sizes import Tags

_SAMPLE = 200  # of the obstacles, in which every key is tried for a number
_MOST_NAMED = 6
_LIKE_HEIGHT = re.compile("h(ei|ie|i)?gh?t|haut|h(ö|oe|o)he|hoog|h[øö]j|høy|alt[eu]|wysok|^h$")
_LIKE_LEVELS = re.compile("elev|floor|stor(e?y|ie)|etage|geschoss|levels|^z_?m")
_READ = {*sizes.HEIGHT_KEYS, *sizes.LEVEL_KEYS, "est_height", "min_height"}
_OTHER_MEANING = re.compile("^(roof:|maxheight|building:min)|underground|(^|[_:@])f?id$")


class HeightKey:
    def __init__(self, name: str | None) -> None:
        self.name, self._is_found = name, False
        self._key = tag_key(name or "")
        self._in_feet = bool(re.search(r"(?<![a-z])(ft|feet)\)?$", self._key))
        self._unread: dict[str, None] = {}  # the keys that may hold heights, in the file's order
        self._watched = 0

    def applied(self, tags: Tags) -> Tags:
        """With the named key's value, if it has one, as the height."""
        if self.name is None or not (value := tags.get(self.name) or tags.get(self._key)):
            return tags
        self._is_found = True
        return {**tags, "height": f"{value} ft" if self._in_feet and value[-1].isdigit() else value}

    def watch(self, obstacle: Tags) -> None:
        """Look for the keys by which it might be taller than it was read to be."""
        self._watched += 1
        for key in obstacle if self._watched <= _SAMPLE else filter(_is_suggestive, obstacle):
            if key not in self._unread and not _is_known(key):
                value, height_m = sizes.length_m(obstacle[key]), sizes.stated_height_m(obstacle)
                is_taller = value > height_m and _LIKE_HEIGHT.search(key)
                if is_taller or (value and not height_m > 0):
                    self._unread[key] = None

    def report(self, reading: Reading, *, any_number: bool) -> None:
        """With `any_number`, a key is named even if its name does not suggest a height."""
        keys = sorted(self._unread, key=lambda key: not _LIKE_HEIGHT.search(key))
        if self.name is not None and not self._is_found:
            others = f"; those with numbers are {quoted(*keys)}" if keys else ""
            raise reading.error(f"no feature has site.height_key = {quoted(self.name)}{others}")
        named = list(filter(_is_suggestive, keys)) or (keys if any_number else [])
        if named and self.name is None:
            example = (
                named[0] if named[0].isprintable() and _LIKE_HEIGHT.search(named[0]) else "..."
            )
            reading.note(
                f"No height was taken from {quoted(*named[:_MOST_NAMED])}. If one of these keys "
                f'holds heights, set site.height_key = "{example[:40]}".'
            )


@lru_cache(maxsize=4096)
def _is_known(key: str) -> bool:
    return key in _READ or bool(_OTHER_MEANING.search(key))


@lru_cache(maxsize=4096)
def _is_suggestive(key: str) -> bool:
    return bool(_LIKE_HEIGHT.search(key) or _LIKE_LEVELS.search(key))
