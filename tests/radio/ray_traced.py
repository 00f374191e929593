"""The model against ray-traced links from 12 UAVs to 300 users, in a real city centre."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

import uavsim

CLIP_DB = 130  # in deep shadow the tracer differs from itself


class Errors(NamedTuple):
    sight_agrees: float
    rmse_db: float
    bias_db: float
    served_points: float


def served_shares(loss_db):
    """Above 5 dB, for each set of three UAVs at 20 dBm on one channel, with noise of -92 dBm."""
    power_mw = 10 ** ((20 - loss_db[:, list(combinations(range(loss_db.shape[1]), 3))]) / 10)
    best_mw = power_mw.max(axis=2)
    return (best_mw / (power_mw.sum(axis=2) - best_mw + 10**-9.2) > 10**0.5).mean(axis=0)


def errors(links_csv, seeds, overrides):
    """The mean of each error over the seeds."""
    table = pd.read_csv(links_csv).fillna({"path_loss_db": CLIP_DB})
    traced = table.pivot(index=["x_m", "y_m"], columns=["uav_x_m", "uav_y_m", "uav_altitude_m"])
    true_db = traced["path_loss_db"].clip(upper=CLIP_DB)
    users, cells = true_db.index.to_list(), uavsim.Cells(*np.transpose(list(true_db.columns)), 10)
    true_db, rows = true_db.to_numpy(), []
    for seed in range(1, seeds + 1):
        scenario = uavsim.load_scenario(
            uavsim.Scenario(ground_stations=[[0, 0]], seed=seed), overrides
        )
        found = uavsim.propagate(users, cells, scenario)
        own_db = found.path_loss_db[:, 1:].clip(max=CLIP_DB)
        rows.append(
            [
                np.mean((found.line_of_sight[:, 1:] > 0.5) == traced["los"].to_numpy()),
                np.sqrt(np.mean((own_db - true_db) ** 2)),
                np.mean(own_db - true_db),
                100 * np.mean(abs(served_shares(own_db) - served_shares(true_db))),
            ]
        )
    return Errors(*np.mean(rows, axis=0))
