"""`search`: simulated annealing of position, altitude, radius and channel on the real score."""
