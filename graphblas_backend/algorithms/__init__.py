"""Whole algorithms, each a short sequence of protocols."""
