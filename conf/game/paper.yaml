# The Prisoner's Dilemma of Cimini & Sanchez (2014).
R: 1.0
S: -0.5
T: 1.5
P: 0.0
