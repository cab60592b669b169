"""Plan, run, launch and resume sweeps, with or without a terminal.

`grid.py` sweeps in this process and writes nothing. A stored sweep goes from `compose.py` and `planning.py` through
`launching.py` to `job.py`, under the eye of `supervising.py`. `table.py` gives both the same table.
"""
