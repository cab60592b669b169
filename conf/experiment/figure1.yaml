# @package _global_
# The paper's first figure: imitation and best response.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      rule: proportional,fermi,death_birth,imitate_best,voter,best_response
      topology: well_mixed,lattice,scale_free
