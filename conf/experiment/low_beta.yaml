# @package _global_
# The Fermi rule under weak selection.
realizations: 30
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      rule: fermi
      rule.beta: 0.00001,0.01
      topology: well_mixed,lattice,scale_free
