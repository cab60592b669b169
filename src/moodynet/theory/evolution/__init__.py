"""The theory of pure strategies that are copied one player at a time. `docs/evolution.md` explains it.

`process.py` states one step, in sympy. From it follow the exact chance of fixation (`shapes.py`, `chain.py`) and the
level of cooperation (`replicator.py`). `weak.py` has the limit of weak selection on any graph.
"""
