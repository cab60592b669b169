# @package _global_
# The plane of all 2×2 games with R = 1 and P = 0: harmony, snowdrift, stag hunt and the Prisoner's Dilemma.
rounds: 1000
realizations: 4
figures: false
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      game.T: range(0,2.05,0.1)
      game.S: range(-1,1.05,0.1)
