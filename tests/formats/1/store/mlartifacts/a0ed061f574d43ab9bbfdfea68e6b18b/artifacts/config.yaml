rule:
  name: rl
  learning_rate: 0.1
  habituation: 0.0
topology:
  name: lattice
  degree: 10
behavior:
  name: mcc
  fixed: []
  q: null
  p: null
  r: null
  constrained: true
game:
  R: 1.0
  S: -0.5
  T: 1.5
  P: 0.0
aspiration: 0.5
players: 30
rounds: 20
realizations: 2
seed: 0
update_every: 1
initial_cooperation: 0.5
defectors: 0.0
cooperators: 0.0
mutation:
  rate: 0.0
  sigma: 0.05
workers: null
name: null
decisions: 0
snapshot: false
animation: false
report: false
tracking:
  name: mlflow
  experiment: moodynet
