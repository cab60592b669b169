# Copy a random neighbor.
name: voter
