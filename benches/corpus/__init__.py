"""Random fracture runs with default settings, and the share of them that finish."""
