# @package _global_
# Every rule, with mutations.
realizations: 30
mutation:
  rate: 0.01
  sigma: 0.05
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      rule: proportional,fermi,death_birth,imitate_best,voter,best_response,rl
      topology: well_mixed,lattice,scale_free
