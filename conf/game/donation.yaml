# Pay 1 to give the other 3.
R: 2.0
S: -1.0
T: 3.0
P: 0.0
