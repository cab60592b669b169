# Always cooperate or always defect: classical evolutionary games.
name: pure
fixed: []  # traits that never change
