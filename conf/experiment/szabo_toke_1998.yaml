# @package _global_
# The same lattice, where each also plays herself.
schedule: sequential
self_play: true
players: 10000
rounds: 3000
realizations: 2
figures: false
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      rule: fermi
      rule.beta: 10,2
      behavior: pure
      topology: torus
      topology.neighborhood: von_neumann
      game: weak
      game.T: range(1,2.01,0.05)
