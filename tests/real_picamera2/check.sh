#!/bin/bash
# Runs the Pi camera's tests on each release of picamera2 named. The first argument is a Python with pip.
set -eu
cd "$(dirname "$0")/../.."
folder=$PWD/build/picamera2
python=$1
shift
tests/real_picamera2/prepare.sh "$folder" "$python"
for release in "$@"; do
    [ -d "$folder/$release" ] || "$python" -m pip install --quiet --no-deps --target "$folder/$release" "picamera2==$release"
    echo "picamera2 $release"
    REAL_PICAMERA2=1 EDGETRACK_CACHE=$folder/cache PYTHONPATH=$PWD/tests/real_picamera2/fakes:$folder/$release:$PWD/tests \
        "$folder/bin/python" -m pytest -q tests/capture/test_pi.py tests/daemon/test_camera_faults.py
done
