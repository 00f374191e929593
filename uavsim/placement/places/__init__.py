"""Where anchors and trucks should stand, to serve several moments of a crowd from one place."""
