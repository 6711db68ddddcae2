"""How often each 90% interval holds the truth, in simulations."""
