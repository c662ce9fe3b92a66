"""Real radios, their tuning and rates, and the simulated radio."""
