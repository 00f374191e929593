"""A seed keeps its results. These tests pin them; others say whether they are right."""

import json

import pytest

from tests.fingerprints.runs import RECORDED, RUNS, fingerprint


@pytest.mark.parametrize("name", RUNS)
def test_a_run_gives_what_the_release_gave(name, tmp_path):
    recorded, now = json.loads(RECORDED.read_text())[name], fingerprint(name, tmp_path)
    # Another processor rounds the last digits differently, and later releases add columns.
    changed = {
        column: (now[column], digest)
        for column, digest in recorded.items()
        if now[column] != pytest.approx(digest, rel=1e-6, abs=1e-6)
    }
    assert changed == {}
