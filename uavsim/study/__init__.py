"""Sweeps: expand a grid of settings, run it, and compute the statistics."""
