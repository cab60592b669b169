#!/usr/bin/env bash
# Run the command's tests on the newest Hydra, pre-releases included. It is installed apart, and shadows the usual one.
set -euo pipefail
project="$(cd "$(dirname "$0")/.." && pwd)"
python="${PYTHON:-$project/.venv/bin/python}"
newest="$(mktemp -d)"
trap 'rm -rf "$newest"' EXIT
"$python" -m pip install --quiet --pre --no-warn-conflicts --target "$newest" \
    hydra-core hydra-joblib-launcher hydra-submitit-launcher
export PYTHONPATH="$newest:$project/src"
"$python" -c 'import hydra, omegaconf; print("Hydra", hydra.__version__, "with OmegaConf", omegaconf.__version__)'
cd "$project"
"$python" -m pytest -n 2 -m 'not browser' tests/cli tests/sweeps tests/release/test_formats.py \
    tests/release/test_interface.py tests/theory/test_theory_command.py "$@"
