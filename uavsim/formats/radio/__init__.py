"""Read what a user knows of their own radio: a table of losses, or an antenna's pattern."""
