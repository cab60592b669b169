# It pays to do the opposite of the other.
R: 1.0
S: 0.5
T: 1.5
P: 0.0
