"""Reading and checking a graph: its labels, its weights, and snapshots of it."""
