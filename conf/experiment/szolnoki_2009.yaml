# @package _global_
# Public goods on a square lattice: the multipliers between which both strategies last.
players: 10000
rounds: 3000
realizations: 2
figures: false
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      schedule: sequential,synchronous
      rule: fermi
      rule.beta: 2
      behavior: pure
      topology: torus
      topology.neighborhood: von_neumann
      game: public_goods
      game.multiplier: range(3.5,5.71,0.1)
