"""Every failure at once: the distances from some sources to all nodes, and what each failure costs."""
