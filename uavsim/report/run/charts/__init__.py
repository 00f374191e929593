"""A run's charts against time. `../catalogue.py` lists them."""
