"""The radio model, in three steps: gains, SINR and rates. `network.py` puts them together."""
