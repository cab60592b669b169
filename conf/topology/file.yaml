# Your own network. It sets the number of players. See docs/network-files.md.
name: file
path: null
encoding: null  # null: detect
header: null  # whether an edge list starts with column names; null: detect
