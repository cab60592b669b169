# Watts-Strogatz: a ring with some edges rewired.
name: small_world
degree: 10  # even
rewiring: 0.1
