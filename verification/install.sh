#!/usr/bin/env bash
# Install outside the checkout, from a wheel built through the sdist or from the git URL, then do the main job and explore.
set -euo pipefail
project="$(cd "$(dirname "$0")/.." && pwd)"
python="${PYTHON:-$project/.venv/bin/python}"
home="$(mktemp -d)"
trap 'rm -rf "$home"' EXIT
case "${1:-}" in
wheel)
    "$python" -m build --outdir "$home" "$project" >"$home/build.log" 2>&1 || { cat "$home/build.log"; exit 1; }
    source="$(echo "$home"/*.whl)"
    ;;
git) source="git+file://$project" ;;
*) echo "usage: $0 wheel|git" >&2; exit 2 ;;
esac
cd "$home"
"$python" -m venv venv
venv/bin/python -m pip install --quiet -c "$project/constraints.txt" "$source"
venv/bin/moodynet run -m rule=rl aspiration=0.5,1.25
PYTHONPATH="$project/tests" venv/bin/python - "$1" <<'PYTHON'
import json
import sys
import urllib.request
from pathlib import Path

import hydra
from commands import explorer, logged, summaries
from websockets.sync.client import connect

assert [it["verdict"] for it in summaries()] == ["agrees"] * 2
assert [status for _, status in logged()] == ["FINISHED"] * 2 and list(Path("multirun").glob("*/report.html"))
with hydra.initialize_config_module("moodynet.conf", version_base="1.3"):
    assert hydra.compose("config").players == 1000
origin = json.loads(next(Path("multirun").glob("*/0/provenance.json")).read_text())
assert bool(origin["git_commit"]) == (sys.argv[1] == "git")
with explorer() as (_, link), connect(link.replace("http", "ws") + "run", proxy=None) as tab:
    for name in ("", "style.css", "main.js"):
        assert urllib.request.build_opener(urllib.request.ProxyHandler({})).open(link + name).read()
    tab.send(json.dumps({"type": "start", "texts": {}}))
    assert [json.loads(tab.recv(120))["type"] for _ in range(3)] == ["hello", "started", "theory"]
print(f"Installed from {sys.argv[1]}, moodynet does the main job, and the explorer runs.")
PYTHON
