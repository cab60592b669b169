# @package _global_
# The paper's second figure: reinforcement learning.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      learner: midway,high,low,adaptive
      topology: well_mixed,lattice,scale_free
