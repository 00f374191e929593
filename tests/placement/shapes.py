"""Crowds of awkward shapes, each with its ground stations."""

import numpy as np


def ring(rng, people):
    turn = rng.uniform(0, 2 * np.pi, people)
    around = np.column_stack([np.cos(turn), np.sin(turn)]) * rng.normal(450, 12, (people, 1))
    return 600 + around, [[600, 600]]


def streets(rng, people):
    along, across = rng.uniform(0, 1200, people), rng.normal(rng.choice([150, 500, 950], people), 4)
    eastward = rng.random((people, 1)) < 0.5
    return np.where(eastward, np.c_[along, across], np.c_[across, along]), [[600, 600]]


def blob(rng, people):
    return rng.normal(300, 15, (people, 2)), [[600, 600]]


def line(rng, people):
    users = np.column_stack([rng.uniform(0, 12_000, people), rng.normal(0, 15, people)])
    return users, [[x, 0] for x in range(0, 12_001, 2000)]


SHAPES = (ring, streets, blob, line)


def between_stages(rng, people=900, duration_s=1800):
    """Tracks of people whom three stages draw in turn, and of some who wander."""
    stages, tracks = rng.uniform(200, 1000, (3, 2)), {}

    def spot(time_s):
        if rng.random() < 0.25:
            return rng.uniform(0, 1200, 2)
        return rng.normal(stages[(time_s // 600 + (rng.random() < 0.35)) % 3], 60)

    for person in range(people):
        speed_m_s, fixes = rng.uniform(0.9, 1.6), [(0, *spot(0))]
        while fixes[-1][0] < duration_s:
            time_s, *here = fixes[-1]
            leave_s = int(time_s + rng.uniform(60, 600))
            there = spot(leave_s)
            arrive_s = leave_s + 1 + int(np.hypot(*(there - here)) / speed_m_s)
            fixes += [(leave_s, *here), (arrive_s, *there)]
        tracks[person] = fixes
    return tracks
