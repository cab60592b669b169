# Each pair is tied independently.
name: erdos_renyi
degree: 10  # mean
