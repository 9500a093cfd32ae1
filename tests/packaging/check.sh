#!/bin/sh
# Installs the committed tree as a wheel and from git, and runs the demo from another folder with each.
set -eu
project=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
daemon=
trap 'kill $daemon 2>/dev/null || true; rm -rf "$scratch"' EXIT
cd "$scratch"

run_demo() {
    port=$(env/bin/python -c 'import socket; s = socket.socket(type=socket.SOCK_DGRAM); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
    EDGETRACK_CACHE="$scratch/cache-$1" env/bin/edgetrack run --source demo --box 131,268,60,84 --udp "127.0.0.1:$port" &
    daemon=$!
    env/bin/edgetrack listen --udp "127.0.0.1:$port" --count 150 --seconds 300 > heard
    kill $daemon
    wait $daemon
    grep -q tracking heard
    echo "ok: installed from $1, the demo follows its robot"
}

"${PYTHON:-python3}" -m venv env
git clone --quiet "$project" clone
env/bin/pip wheel --quiet --no-deps --wheel-dir wheels ./clone
env/bin/pip install --quiet wheels/edgetrack-*.whl
run_demo wheel

env/bin/pip uninstall --quiet --yes edgetrack
env/bin/pip install --quiet "git+file://$scratch/clone"
run_demo git
