"""Monte Carlo and grid campaigns."""
