# @package _global_
# Death-birth: a random player copies a neighbor, chosen by fitness.
schedule: sequential
rule:
  name: moran_db
  selection: 0.01  # fitness is 1 + selection * payoff
