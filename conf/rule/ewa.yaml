# A mix of rl and best_response.
name: ewa
gamma: 0.75  # the weight of rl
learning_rate: 0.01
delta: 0.01
habituation: 0.0
