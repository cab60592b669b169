# @package _global_
# Every rule, with a slope after defecting too.
realizations: 30
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      behavior: mcc_extended
      rule: proportional,fermi,death_birth,imitate_best,voter,best_response,rl
