#!/bin/bash
# Fetches Trixie's Python and libcamera, and what picamera2 imports, into a folder, unless they are there.
set -eu
folder=$1
python=$2
[ "$folder/ready" -nt "$0" ] && [ "$folder/ready" -nt pyproject.toml ] && exit

[ -d "$folder/root" ] || {
    rm -rf "$folder/unfinished"
    mkdir -p "$folder"
    mmdebstrap --quiet --variant=extract --include=python3,python3-libcamera,python3-prctl \
        trixie "$folder/unfinished"
    mv "$folder/unfinished" "$folder/root"
}
rm -rf "$folder/site"
install="$python -m pip install --quiet --no-warn-conflicts --upgrade"
$install --only-binary :all: --python-version 3.13 --target "$folder/site" \
    --platform "manylinux_2_28_$(uname -m)" --platform "manylinux2014_$(uname -m)" \
    numpy==2.2.4 . pytest pytest-timeout av jsonschema OpenEXR piexif simplejpeg tqdm videodev2
rm -r "$folder"/site/edgetrack{,_*} # the working tree is tested, not this copy
$install --no-deps --target "$folder/site" PiDNG # which has no wheel

# Trixie's libraries need its own loader.
libraries=$folder/root/usr/lib/$(uname -m)-linux-gnu
mkdir -p "$folder/bin"
cat >"$folder/bin/python" <<WRAPPER
#!/bin/sh
export PYTHONHOME="$folder/root/usr"
exec $(echo "$libraries"/ld-linux*) --library-path "$libraries" --argv0 "$folder/bin/python" \\
    "$folder/root/usr/bin/python3.13" "\$@"
WRAPPER
cat >"$folder/bin/edgetrack" <<WRAPPER
#!/bin/sh
exec "$folder/bin/python" -P -c 'import sys; from edgetrack_tools.cli import main; sys.exit(main())' "\$@"
WRAPPER
printf '%s\n' "$folder/site" "$PWD"/{edge,calib,tools} >"$folder/root/usr/lib/python3/dist-packages/edgetrack.pth"
chmod +x "$folder"/bin/*
touch "$folder/ready"
