#!/usr/bin/env bash
# One sweep from Python, and under the basic, joblib and submitit_slurm launchers, must give identical numbers.
# Installs Debian's Slurm, runs it as one node on loopback from a temporary folder, and stops it. Needs root:
# use a container or a machine that you can throw away.
set -euo pipefail
project="$(cd "$(dirname "$0")/.." && pwd)"
python="${PYTHON:-$project/.venv/bin/python}"
if [ "$(id -u)" != 0 ]; then
    echo "This installs and starts Slurm, so run it as root." >&2
    exit 2
fi
if ! command -v slurmctld >/dev/null || ! command -v munged >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq slurm-wlm munge >/dev/null
fi

home="$(mktemp -d)"
chmod 755 "$home"
daemons=()
stop() {
    scancel --user root 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$home"
}
export SLURM_CONF="$home/slurm.conf"
trap stop EXIT

mkdir "$home/state" "$home/spool" "$home/work"
cat >"$SLURM_CONF" <<CONF
ClusterName=moodynet
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8192
PartitionName=main Nodes=localhost Default=YES State=UP
CONF

await() {
    for _ in $(seq 100); do
        eval "$1" && return
        sleep 0.3
    done
    tail "$home"/*.log >&2
    exit 1
}
mungekey --create --keyfile "$home/munge.key"
munged --foreground --force --socket "$home/munge.socket" --key-file "$home/munge.key" \
    --pid-file "$home/munged.pid" --seed-file "$home/munged.seed" >"$home/munged.log" 2>&1 &
daemons+=($!)
await '[ -S "$home/munge.socket" ]'
slurmctld -D >"$home/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N localhost >"$home/slurmd.log" 2>&1 &
daemons+=($!)
await '[ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]'

cd "$home/work"
sweep=(-m rule=rl,fermi topology=scale_free,well_mixed rounds=2000 realizations=8)
"$python" -m moodynet run "${sweep[@]}" hydra.sweep.dir=basic
"$python" -m moodynet run "${sweep[@]}" hydra.sweep.dir=joblib launcher=joblib
"$python" -m moodynet run "${sweep[@]}" hydra.sweep.dir=slurm launcher=slurm
rm -r slurm/2
"$python" -m moodynet resume slurm

[ "$(scontrol --oneliner show jobs | grep -c JobName=moodynet)" = 5 ]
PYTHONPATH="$project/tests" "$python" - <<'PYTHON'
from commands import logged, numbers

import moodynet

assert len(numbers("basic")[0]) == 4 and numbers("basic") == numbers("joblib") == numbers("slurm")
assert [status for _, status in logged()] == ["FINISHED"] * 12
grid = {"rule": ["rl", "fermi"], "topology": ["scale_free", "well_mixed"]}
tables = moodynet.sweep(grid, rounds=2000, realizations=8), moodynet.load("slurm")
assert tables[0].drop(columns="engine_seconds").equals(tables[1].drop(columns="engine_seconds"))
print("moodynet.sweep and the basic, joblib and Slurm launchers gave identical numbers, and each job is logged once.")
PYTHON
