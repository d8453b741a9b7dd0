"""Which failure hurts most."""
