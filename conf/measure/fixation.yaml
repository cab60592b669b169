# @package _global_
# The chance that one invader takes over, among pure strategies that update one at a time.
defaults:
  - override /behavior: pure
schedule: sequential
measure:
  name: fixation
  trials: 1000  # per realization
  invader: cooperator  # or defector
