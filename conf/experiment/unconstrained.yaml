# @package _global_
# Initial traits without the constraint p + r <= 1.
realizations: 30
behavior:
  constrained: false
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      learner: midway,low
      topology: well_mixed,lattice,scale_free
