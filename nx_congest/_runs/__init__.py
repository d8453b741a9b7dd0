"""Options, simulations, their reports, and sweeps over many of them."""
