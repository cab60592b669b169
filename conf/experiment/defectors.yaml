# @package _global_
# Learners among permanent defectors.
realizations: 30
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      defectors: 0,0.2,0.4
