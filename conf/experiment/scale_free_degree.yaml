# @package _global_
# The other reading of the scale-free network: mean degree 10, like the other two.
realizations: 30
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      topology: scale_free
      topology.attachments: 5
      rule: proportional,fermi,death_birth,imitate_best,voter,best_response,rl
