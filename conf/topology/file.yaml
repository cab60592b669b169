# Your own network. It sets the number of players. See docs/network-files.md.
name: file
path: null
encoding: null  # null: detect
header: null  # whether a table starts with column names; null: detect
format: null  # edge_list, adjacency_list, matrix…; null: detect
columns: null  # the two ends of each edge, by name or by number from 1, as in [2,3]; null: detect
min_weight: null  # keep only the ties of at least this weight; null: all
