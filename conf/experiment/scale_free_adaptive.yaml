# @package _global_
# Adaptive aspiration under both readings of the scale-free network.
realizations: 30
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      topology: scale_free
      topology.attachments: 5,10
      learner: adaptive
