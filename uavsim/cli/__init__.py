"""The `uavsim` command. It turns arguments into library calls."""
