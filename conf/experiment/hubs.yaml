# @package _global_
# Proportional imitation around hubs, under both readings and both kinds of initial traits.
realizations: 30
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      rule: proportional
      topology: scale_free
      topology.attachments: 5,10
      behavior.constrained: true,false
