# @package _global_
# Does the time between updates matter?
realizations: 30
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      rule: rl,fermi,imitate_best
      update_every: 1,5
