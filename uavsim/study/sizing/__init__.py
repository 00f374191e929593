"""How many UAVs? The smallest fleet that delivers a target, found by running it."""
