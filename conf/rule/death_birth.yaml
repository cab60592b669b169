# Copy oneself or a neighbor, weighted by payoff.
name: death_birth
weights: normalized  # or as_printed: the paper's formula, whose chances add up to more than 1
