"""Colours for figures and pages, from Okabe and Ito's set for colour-blind readers."""

INK = "#1b1f24"
GREY = "#6b7280"
PALE = "#c9ced6"
GRID = "#e8eaee"

BLUE = "#0072b2"
SKY = "#56b4e9"
GREEN = "#009e73"
ORANGE = "#e69f00"
VERMILION = "#d55e00"
PURPLE = "#cc79a7"
INDIGO = "#332288"
DARK_RED = "#8c1d04"

# For things that differ only by name. Reds are left out, as they mean that something went wrong.
CATEGORIES = (SKY, ORANGE, GREEN, PURPLE, INDIGO, "#999933")
# Dark is bad and light is good, so it reads in grey too.
SHARE_COLOURMAP = "viridis"
