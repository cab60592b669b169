# @package _global_
# One Slurm array task per job. Needs the extra: pip install '.[slurm]'
defaults:
  - override /hydra/launcher: submitit_slurm

hydra:
  mode: MULTIRUN
  launcher:
    partition: null  # null: the cluster's default
    cpus_per_task: 2
    mem_gb: 4
    timeout_min: 240
    array_parallelism: 64
