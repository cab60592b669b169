# A periodic square grid.
name: torus
side: null  # null: the square nearest to players
neighborhood: moore  # or von_neumann
