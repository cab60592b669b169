# A new random graph every round.
name: well_mixed
degree: 10  # mean
