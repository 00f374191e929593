"""The simple placers that the others are compared with."""
