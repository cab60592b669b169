"""What joins decisions and models: estimates, the search, the comparison, and simulations of the design."""
