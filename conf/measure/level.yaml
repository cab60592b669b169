# The share of cooperators over the last tenth of the rounds.
name: level
