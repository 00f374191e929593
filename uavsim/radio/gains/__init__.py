"""Step 1: the power that each user receives from each station."""
