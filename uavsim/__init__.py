"""Drone base stations serving moving flash crowds."""
