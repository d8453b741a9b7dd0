"""Replacement paths. The primary route is v0 .. vh, and its edge j leads from vj to the next node."""
