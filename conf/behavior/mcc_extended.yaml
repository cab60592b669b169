# As mcc, with s*x + q after defecting.
name: mcc_extended
q: null  # initial values; null: uniform
p: null
r: null
s: null
constrained: true  # draw so that p + r <= 1 and q + s <= 1
fixed: []  # traits that never change
