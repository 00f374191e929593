from pathlib import Path

import pytest

from uavsim.errors import InputError
from uavsim.formats.detect import read_any
from uavsim.formats.settings import TrackOptions
from uavsim.formats.tracks import read_tracks
from uavsim.geometry.projection import MapFrame


@pytest.fixture
def write(tmp_path):
    """Save text or bytes as they are, and return the path."""

    def save(content, name="input"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def tracks(write):
    """Read content as tracks, with settings as keywords."""

    def read(content, **settings):
        return read_tracks(write(content), TrackOptions(**settings), MapFrame())

    return read


@pytest.fixture
def refusal(tracks):
    """The message with which content is refused as tracks. It always names the file."""

    def message(content, **settings):
        with pytest.raises(InputError, match=r"input[:,]") as caught:
            tracks(content, **settings)
        return str(caught.value)

    return message


@pytest.fixture
def inspect(write):
    """Read content, or a path, as whatever it holds."""

    def read(content, **settings):
        path = content if isinstance(content, Path) else write(content)
        return read_any(path, TrackOptions(**settings), MapFrame())

    return read
