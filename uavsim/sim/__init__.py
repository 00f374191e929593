"""The SimPy processes, and what they record."""
