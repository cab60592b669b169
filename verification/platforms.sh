#!/usr/bin/env bash
# Run the pinned studies as other machines would: verification/platforms.sh [avx2] [generic] [intel-mac] [arm]
# `arm` needs Debian and root: it installs qemu, and unpacks an arm64 Python into a temporary folder.
set -euo pipefail
project="$(cd "$(dirname "$0")/.." && pwd)"
python="${PYTHON:-$project/.venv/bin/python}"
pins="$project/tests/release/studies.py"
home="$(mktemp -d)"
trap 'rm -rf "$home"' EXIT
export PYTHONPATH="$project/src" NUMBA_CACHE_DIR="$home/cache"
engine_needs=(numba numpy pandas networkx psutil scipy)

# Compiled for fewer instructions than this x86 CPU has.
avx2() { NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES="" "$python" "$pins"; }
generic() { NUMBA_CPU_NAME=generic NUMBA_CPU_FEATURES="" "$python" "$pins"; }

# pip must find wheels of everything for an Intel Mac. Its versions of the engine's libraries then run here.
intel-mac() {
    "$python" "$project/verification/constraints_for.py" darwin x86_64 >"$home/mac.txt"
    # This one is published only as source, and is plain Python.
    "$python" -m pip wheel --quiet --no-deps --wheel-dir "$home/wheels" "antlr4-python3-runtime==4.9.*" "$project"
    "$python" -m pip install --quiet --dry-run --ignore-installed --report "$home/mac.json" --target "$home/unused" \
        --platform macosx_14_0_x86_64 --only-binary=:all: --find-links "$home/wheels" -c "$home/mac.txt" \
        "$home"/wheels/moodynet-*.whl
    echo "pip finds wheels of moodynet's dependencies for an Intel Mac."
    "$python" -m venv "$home/mac"
    "$home/mac/bin/python" -m pip install --quiet -c "$home/mac.txt" "${engine_needs[@]}"
    "$home/mac/bin/python" "$pins"
}

arm() {
    command -v qemu-aarch64-static >/dev/null || { apt-get update -qq && apt-get install -y -qq qemu-user-static; }
    # apt gets lists of its own, so that this system does not learn of a second architecture.
    mkdir -p "$home"/apt/{lists,archives}/partial && touch "$home/apt/status" && chmod a+rx "$home"
    local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures::=arm64 -o Dir::State="$home/apt"
        -o Dir::State::status="$home/apt/status" -o Dir::Cache="$home/apt" -o Dir::Cache::archives="$home/apt/archives")
    "${apt[@]}" update
    "${apt[@]}" install -y --download-only --no-install-recommends python3 libstdc++6 libgomp1
    for package in "$home"/apt/archives/*.deb; do dpkg -x "$package" "$home/arm"; done
    local version
    version="$(readlink "$home/arm/usr/bin/python3")"
    "$python" -m pip install --quiet --target "$home/site" --python-version "${version#python}" --only-binary=:all: \
        --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 -c "$project/constraints.txt" "${engine_needs[@]}"
    PYTHONPATH="$PYTHONPATH:$home/site" qemu-aarch64-static -cpu neoverse-n1 -L "$home/arm" "$home/arm/usr/bin/python3" "$pins"
}

[ $# -gt 0 ] || set -- avx2 generic intel-mac arm
for platform in "$@"; do
    case "$platform" in
    avx2 | generic | intel-mac | arm) "$platform" ;;
    *) echo "usage: $0 [avx2] [generic] [intel-mac] [arm]" >&2; exit 2 ;;
    esac
done
