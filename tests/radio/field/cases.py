"""Seeded networks, crowds and antenna files for the field profile's tests."""

import numpy as np

import uavsim
from tests.helpers import bare

MEAN = {"line_of_sight": "mean", "shadowing": False}


def field(**overrides):
    return bare(profile="field", **overrides)


def msi_text(across_deg=50, up_deg=20, right_deg=0, down_deg=0, gain="14 dBi"):
    """A main lobe of these widths at half power, whose peak lies to the right of 0°, and below."""
    lines = ["NAME test", "FREQUENCY 3500", f"GAIN {gain}"]
    for cut, width, peak in (("HORIZONTAL", across_deg, right_deg), ("VERTICAL", up_deg, down_deg)):
        off = (np.arange(360) - peak + 180) % 360 - 180
        loss_db = np.minimum(12 * (off / width) ** 2, 18)
        lines += [f"{cut} 360", *(f"{angle} {loss:.3f}" for angle, loss in enumerate(loss_db))]
    return "\n".join(lines) + "\n"


def write_msi(folder, **shape):
    (path := folder / "antenna.msi").write_text(msi_text(**shape))
    return path


def layout(rng, users, uavs, channels=1):
    """Clustered users, cells that aim near the clusters, and three masts' places."""
    centres = rng.uniform(0, 700, (5, 2))
    xy_m = rng.normal(rng.choice(centres, users), rng.choice([15, 40, 120], (users, 1)))
    aims = rng.normal(rng.choice(centres, uavs), 30).T
    cells = uavsim.Cells(
        *rng.normal(aims, 50),
        rng.uniform(40, 120, uavs),
        rng.uniform(20, 90, uavs),
        rng.integers(channels, size=uavs),
        *aims,
    )
    return xy_m, cells, rng.uniform(-100, 800, (3, 2))


def busy_case(seed, users, **radio):
    """A `field` network that is asked for more than some of its stations can give."""
    rng = np.random.default_rng(seed)
    channels = int(rng.choice([1, 1, 2]))
    xy_m, cells, masts = layout(rng, users, rng.integers(7), channels)
    total_mbps = rng.choice([300, 900, 2500])
    own = {
        "channels": channels,
        "shared_band": bool(rng.integers(2)),
        "max_load": rng.choice([0.5, 0.8, 1]),
        "uav_max_users": rng.choice([users // 8, users]),
        "ground_max_users": rng.choice([users // 5, users]),
    }
    scenario = field(
        seed=seed,
        ground_stations=masts,
        radio=own | radio,
        demand={
            "down_mbps": total_mbps / users,
            "up_mbps": total_mbps / users * rng.choice([0, 0.05, 0.25]),
        },
    )
    return xy_m, cells, scenario
