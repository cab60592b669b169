# A ring, each player tied to her nearest neighbors.
name: lattice
degree: 10  # even
