# @package _global_
# The paper's third figure: experience-weighted attraction.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      rule: ewa
      learner: midway,high,adaptive
      topology: well_mixed,lattice,scale_free
