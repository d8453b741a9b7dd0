"""Building blocks. Each function runs one phase, or a few, on a simulation."""
