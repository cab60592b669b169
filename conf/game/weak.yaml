# The weak dilemma of Nowak & May (1992).
R: 1.0
S: 0.0
T: 1.6
P: 0.0
