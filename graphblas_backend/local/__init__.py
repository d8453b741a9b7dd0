"""Rules that a node or a planner applies to what it already knows. Nothing here sends a message."""
