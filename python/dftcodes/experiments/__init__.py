"""Monte Carlo sweeps and the papers' figures. Their public face is the command line."""
