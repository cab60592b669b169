# It pays to do the same as the other.
R: 1.0
S: -0.5
T: 0.5
P: 0.0
