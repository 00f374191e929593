"""Anchors and trucks: the ground that they may stand on, and their choice from the rehearsal."""
