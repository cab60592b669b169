# Copy the best-paid neighbor, if she did strictly better.
name: imitate_best
