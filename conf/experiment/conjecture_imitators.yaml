# @package _global_
# The same public goods, for imitators.
defaults:
  - override /game: public_goods
  - override /rule: fermi
realizations: 10
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      topology: well_mixed,lattice,scale_free
      game.multiplier: 1.5,2,3,4,5,6,7,8,9,10
