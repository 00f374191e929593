"""The SimPy processes of a run."""
