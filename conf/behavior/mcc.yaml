# Cooperate with probability p*x + r after cooperating, and q after defecting.
name: mcc
q: null  # initial values; null: uniform
p: null
r: null
constrained: true  # draw p and r so that p + r <= 1
fixed: []  # traits that never change
