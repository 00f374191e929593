"""Link arithmetic: from users and cells to a serving station, an SINR and a rate."""
