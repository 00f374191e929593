"""What a run measures at each sample, and the tables and summary that it makes."""
