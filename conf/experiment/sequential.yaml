# @package _global_
# Does the paper's finding hold when players update one at a time?
schedule: sequential
realizations: 30
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      rule: proportional,fermi,death_birth,imitate_best,voter,best_response,rl
      topology: complete,lattice,scale_free
