rule:
  name: rl
  learning_rate: 0.12617138116245694
  habituation: 0.0
topology:
  name: file
  path: network-1e4a3a86.net
  encoding: null
  header: null
behavior:
  name: mcc
  fixed: []
  q: 0.509387711535784
  p: 0.44545842439895245
  r: 0.3298479894740992
  constrained: true
game:
  R: 1.0
  S: -0.5
  T: 1.5
  P: 0.0
aspiration: 0.045750481654828534
players: 24
rounds: 20
realizations: 100
seed: 0
update_every: 1
initial_cooperation: 0.3333333333333333
defectors: 0.0
cooperators: 0.0
mutation:
  rate: 0.0
  sigma: 0.05
