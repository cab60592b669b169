"""The theory of players who learn, or keep their traits, among neighbors who act independently of each other.

`update_rule.py` writes the model in sympy, and `derivation.py` derives its equations. `system.py` puts numbers in,
`forecast.py` follows them through the rounds, and `solution.py` is the way in. `docs/theory.md` is the long version.
"""
