"""Replacement paths, simple paths in order, and the recovery from a failure."""
