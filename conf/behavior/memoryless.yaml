# Cooperate with probability q.
name: memoryless
q: null  # initial value; null: uniform
fixed: []  # traits that never change
