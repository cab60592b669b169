# @package _global_
# Learners who start far from the equilibrium, with and without p held there.
realizations: 30
behavior:
  q: 0.9
  p: 0.8
  r: 0.1
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      behavior.fixed: "[],[p]"
