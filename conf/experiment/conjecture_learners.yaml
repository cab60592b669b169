# @package _global_
# The paper's closing conjecture: do learners in public goods behave as in the Prisoner's Dilemma?
defaults:
  - override /game: public_goods
aspiration: midway
realizations: 10
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      topology: well_mixed,lattice,scale_free
      game.multiplier: 1.5,2,3,4,5,6,7,8,9,10
