# Copy a random neighbor, more readily the more she earned.
name: fermi
beta: 0.5  # intensity of selection
