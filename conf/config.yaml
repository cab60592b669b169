# The paper's settings. docs/config.md describes every key.
defaults:
  - _self_
  - rule: rl
  - topology: lattice
  - behavior: mcc
  - game: paper
  - measure: level
  - tracking: mlflow
  - learner: null
  - launcher: null
  - experiment: null

aspiration: 0.5           # the payoff per neighbor that satisfies a learner (rl, ewa); or midway
players: 1000
rounds: 10000
realizations: 100
seed: 0
update_every: 1           # rounds between updates of the traits
initial_cooperation: 0.5  # chance to cooperate in round 1
defectors: 0.0            # share who always defect
cooperators: 0.0          # share who always cooperate
schedule: synchronous     # or sequential: one player at a time
payoffs: sum              # or mean: imitators compare payoffs per game
self_play: false          # imitators also play themselves
error_rate: 0.0           # chance to do the opposite of what one chose
mutation:
  rate: 0.0               # chance per player and update
  sigma: 0.05

workers: null             # threads; null: all cores. Never changes a result
name: null                # of the run, in MLflow and the report
decisions: 0              # write every decision of this many realizations to decisions.csv
snapshot: false           # draw who cooperates on the network
animation: false          # animate it, on the torus
figures: true             # give each job its own figure.png
report: true              # end by writing report.html

hydra:
  help:
    app_name: moodynet run
    header: |
      Simulate the Prisoner's Dilemma on a network. With -m, run every combination of the listed values:
          moodynet run -m rule=rl aspiration=0.5,1.25
    footer: |
      Hydra's own flags: --hydra-help. The other commands: moodynet --help.
