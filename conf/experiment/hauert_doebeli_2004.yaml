# @package _global_
# The snowdrift game 1, 1 - r, 1 + r, 0 on a square lattice.
schedule: sequential
payoffs: mean
players: 10000
rounds: 1000
realizations: 4
figures: false
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      rule: proportional
      behavior: pure
      topology: torus
      topology.neighborhood: von_neumann
      game: "{S:0.9,T:1.1},{S:0.8,T:1.2},{S:0.7,T:1.3},{S:0.6,T:1.4},{S:0.5,T:1.5},{S:0.4,T:1.6},{S:0.3,T:1.7},{S:0.2,T:1.8},{S:0.1,T:1.9}"
