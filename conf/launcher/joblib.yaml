# @package _global_
# Jobs side by side in processes, which divide the cores among them.
defaults:
  - override /hydra/launcher: joblib

hydra:
  mode: MULTIRUN
  launcher:
    n_jobs: -1  # -1: one per core
    batch_size: 1
