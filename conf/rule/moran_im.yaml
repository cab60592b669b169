# @package _global_
# Imitation: a random player copies a neighbor or herself, chosen by fitness.
schedule: sequential
rule:
  name: moran_im
  selection: 0.01  # fitness is 1 + selection * payoff
