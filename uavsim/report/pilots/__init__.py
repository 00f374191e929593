"""The files that `export` gives to pilots and crews."""
