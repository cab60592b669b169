"""`python src/run.py` is `moodynet run`."""

from moodynet.cli.main import run_script

run_script()
