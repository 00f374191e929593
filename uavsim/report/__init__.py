"""Figures and pages, drawn from saved results. Nothing here simulates."""
