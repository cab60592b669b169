# A random graph in which all degrees are equal.
name: random_regular
degree: 10
