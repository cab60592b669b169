"""`python src/run.py` is `moodynet run`.

Hydra's shell completion serves only a script that has the words @hydra.main in it.
"""

from moodynet.cli.main import run_script

run_script()
