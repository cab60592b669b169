# @package _global_
# The paper's death-birth rule as it is printed: one more row of its first figure.
defaults:
  - override /rule: death_birth
rule:
  weights: as_printed
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      topology: well_mixed,lattice,scale_free
