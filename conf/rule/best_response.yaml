# Step toward the action that pays more against the present neighbors.
name: best_response
delta: 0.01
