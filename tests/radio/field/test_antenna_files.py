"""Makers' patterns in the MSI format: as they come, and broken."""

import numpy as np
import pytest

import uavsim
from tests.radio.field.cases import field, msi_text
from uavsim.formats.radio.antenna import read_antenna

TEXT = msi_text(right_deg=10, down_deg=5)
# From 100 m above (0, 0), aiming straight down: 0°, 10° to the right, and 5° below.
USERS_M = [[0, 0], [17.6327, 0], [0, -8.7489]]


def gains_db(folder, text, encoding="utf-8"):
    (path := folder / "a.msi").write_bytes(text.encode(encoding))
    scenario = field(radio__antenna_file=path)
    return uavsim.propagate(USERS_M, uavsim.Cells(0, 0, 100, 20), scenario).gain_db[:, -1]


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace(" ", "\t"),
        TEXT.replace(" ", ";").replace(".", ","),
        TEXT.replace(" ", ","),
        TEXT.lower(),
        TEXT.replace("14 dBi", "11.85 dBd"),
        TEXT.replace("14 dBi", "11.85"),
        TEXT.replace("VERTICAL", "360 0.480\n\nVERTICAL"),
        TEXT.replace("\n10 ", "\n10\N{NO-BREAK SPACE}"),
    ],
    ids=range(11),
)
def test_the_gain_is_the_peak_less_both_losses(text, tmp_path):
    # The losses at 0° are 12 · (10 / 50)² = 0.48 dB and 12 · (5 / 20)² = 0.75.
    assert gains_db(tmp_path, text) == pytest.approx([12.77, 13.25, 13.52], abs=0.001)


def test_utf16_is_read(tmp_path):
    assert gains_db(tmp_path, TEXT, "utf-16")[0] == pytest.approx(12.77)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs a line HORIZONTAL"),
        ("x,y\n1,2\n", "needs a line HORIZONTAL"),
        (TEXT.partition("VERTICAL")[0], "needs a line VERTICAL"),
        (TEXT.replace("GAIN", "GAN"), "needs a line GAIN"),
        (TEXT.replace("14 dBi", "high"), "line 3.*GAIN should be a number"),
        (TEXT[: TEXT.rindex("\n200 ")], "VERTICAL should have 360 rows, but has 200"),
        (TEXT.replace("\n10 0.000", "\n10 none"), "line 15.*an angle and a loss"),
        (TEXT.replace("\n10 0.000", "\n10 nan"), "line 15.*an angle and a loss"),
        (TEXT.replace("\n10 0.000", "\nlO 0.000"), "HORIZONTAL should have 360 rows"),
        (TEXT.replace("\n10 0.000", "\n10 -7"), "some are below 0"),
        (TEXT + TEXT, "comes twice"),
        ("GAIN 3\nHORIZONTAL 2\n0 0\n1 0\nVERTICAL 2\n0 0\n1 0", "all the way round"),
    ],
    ids=range(12),
)
def test_a_broken_file_is_refused_with_its_name(text, message, tmp_path):
    with pytest.raises(uavsim.InputError, match=rf"a\.msi.*{message}"):
        gains_db(tmp_path, text)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(uavsim.InputError, match=r"gone\.msi"):
        uavsim.evaluate([], uavsim.Cells(), field(radio__antenna_file=tmp_path / "gone.msi"))


def test_a_file_for_another_band_gets_a_note(tmp_path, caplog):
    gains_db(tmp_path, TEXT.replace("3500", "851"))
    assert "a.msi: It is for 851 MHz" in caplog.text


def test_a_makers_file_has_the_widths_that_its_header_states(shared):
    pattern = read_antenna(shared("data/antennas/B800A065-18-4E.pln"))
    assert (pattern.gain_dbi, pattern.frequency_hz) == pytest.approx((13.6 + 2.15, 851e6))
    widths_deg = [np.sum(cut.loss_db <= 3) - 1 for cut in (pattern.horizontal, pattern.vertical)]
    assert widths_deg == pytest.approx([65, 11.2], abs=1.5)
    assert pattern.vertical.angle_deg[pattern.vertical.loss_db.argmin()] == pytest.approx(4, abs=1)
