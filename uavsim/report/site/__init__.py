"""The site and the zones, under every map."""
