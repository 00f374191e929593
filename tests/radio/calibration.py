"""3GPP's layout for large-scale calibration (TR 38.901, section 7.8.1), with everyone outdoors."""

import numpy as np

import uavsim

LAYOUTS = {"uma": (500, 49, 35), "umi": (200, 44, 10)}  # spacing, dBm, and the nearest user


def masts_m(spacing_m):
    steps = [(i, j) for i in range(-2, 3) for j in range(-2, 3) if abs(i + j) <= 2]
    return spacing_m * np.array([(i + j / 2, j * np.sqrt(3) / 2) for i, j in steps])


def scenario(model, seed, **overrides):
    spacing_m, power_dbm, _ = LAYOUTS[model]
    radio = {
        "ground_model": model,
        "ground_power_dbm": power_dbm,
        "carrier_hz": 6e9,
        "bandwidth_hz": 20e6,
        "sectors_deg": [60, 180, 300],
        "tilt_deg": 12,
    }
    settings = {"profile": "realistic", "radio": radio, "ground_stations": masts_m(spacing_m)}
    return uavsim.load_scenario(uavsim.Scenario(seed=seed), settings | overrides)


def percentiles_db(model, seeds):
    """The 5th, 50th and 95th of the coupling loss, and of the SINR."""
    (spacing_m, _, nearest_m), coupling_db, sinr_db = LAYOUTS[model], [], []
    for seed in range(seeds):
        users = np.random.default_rng(seed).uniform(-0.6, 0.6, (1000, 2)) * spacing_m
        apart_m = np.linalg.norm(users[:, None] - masts_m(spacing_m), axis=2)
        from_centre_m = np.hypot(*users.T)
        users = users[(from_centre_m <= apart_m.min(axis=1) + 1e-9) & (from_centre_m >= nearest_m)]
        own = scenario(model, seed)
        found = uavsim.propagate(users, uavsim.Cells(), own)
        coupling_db += list((found.path_loss_db - found.gain_db).min(axis=1))
        sinr_db += list(uavsim.evaluate(users, uavsim.Cells(), own).sinr_db)
    return np.percentile([coupling_db, sinr_db], [5, 50, 95], axis=1).T
