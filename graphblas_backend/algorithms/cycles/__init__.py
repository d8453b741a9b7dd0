"""Shortest cycles, overall and through each node, and cycles of a given length."""
