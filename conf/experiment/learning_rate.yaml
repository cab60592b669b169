# @package _global_
# Does the learning rate matter?
realizations: 30
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      rule.learning_rate: 0.01,0.1,0.5,0.9
