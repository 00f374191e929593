"""From the texts of a column to numbers and seconds."""
