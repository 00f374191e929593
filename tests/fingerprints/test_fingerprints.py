"""A seed keeps its results. These tests pin them; others say whether they are right."""

import json

import pytest

from tests.fingerprints.runs import RELEASES, fingerprint, recorded


@pytest.mark.parametrize(("release", "name"), [(r, name) for r in RELEASES for name in RELEASES[r]])
def test_a_run_gives_what_the_release_gave(release, name, tmp_path):
    then = json.loads(recorded(release).read_text())[name]
    now = fingerprint(release, name, tmp_path)
    # Another processor rounds the last digits differently, and later releases add columns.
    changed = {
        column: (now[column], digest)
        for column, digest in then.items()
        if now[column] != pytest.approx(digest, rel=1e-6, abs=1e-6)
    }
    assert changed == {}
