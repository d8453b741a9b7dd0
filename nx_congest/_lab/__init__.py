"""Protocols of the user's own, on the same engine, budget and reports as the built-in ones."""
