# @package _global_
# Noisy imitation on a square lattice: the temptation at which cooperators die out.
schedule: sequential
players: 40000
rounds: 5000
realizations: 2
figures: false
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      rule: fermi
      rule.beta: 10
      behavior: pure
      topology: torus
      topology.neighborhood: von_neumann
      game: weak
      game.T: range(1,1.0501,0.005)
