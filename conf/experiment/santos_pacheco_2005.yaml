# @package _global_
# Hubs sustain cooperation, as long as payoffs are summed.
players: 2000
realizations: 10
figures: false
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      rule: proportional
      behavior: pure
      topology: scale_free
      topology.attachments: 2
      payoffs: sum,mean
      game: weak
      game.T: range(1,2.01,0.1)
