"""Measurements. Times are compared with peers in the same run, and never in a test."""
