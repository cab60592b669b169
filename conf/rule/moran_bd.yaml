# @package _global_
# Birth-death: a player chosen by fitness is copied by a random neighbor.
schedule: sequential
rule:
  name: moran_bd
  selection: 0.01  # fitness is 1 + selection * payoff
