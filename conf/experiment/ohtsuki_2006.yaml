# @package _global_
# Death-birth favors a cooperator once b/c is a little above the degree.
payoffs: mean
players: 100
realizations: 20
figures: false
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      measure: fixation
      measure.trials: 20000
      rule: moran_db
      rule.selection: 0.005
      topology: random_regular
      topology.degree: 3,4,6
      game: benefit_cost
      game.benefit: range(1,10)
