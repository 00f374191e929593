"""People in, cells out. One module a placer."""
