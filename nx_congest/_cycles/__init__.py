"""The lightest cycle, overall and through each node, and cycles of a given length."""
