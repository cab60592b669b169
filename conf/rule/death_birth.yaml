# Copy oneself or a neighbor, weighted by payoff.
name: death_birth
