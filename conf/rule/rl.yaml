# Reinforcement learning: repeat what beat the aspiration.
name: rl
learning_rate: 0.1
habituation: 0.0  # how fast the aspiration follows the payoff; 0: fixed
