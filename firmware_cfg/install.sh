#!/bin/sh
# Installs, upgrades or removes the edgetrack service, from the clone that holds this file.
# DESTDIR puts every file under a scratch folder, and PYTHON names another interpreter. Both are for tests.
set -eu
umask 022

CLONE=$(cd "$(dirname "$0")/.." && pwd)
PYTHON=${PYTHON:-/usr/bin/python3} # the system's own: only that one sees apt's picamera2
DESTDIR=${DESTDIR:-}
ACCOUNT=edgetrack
VENV=$DESTDIR/opt/edgetrack
COMMAND=$DESTDIR/usr/local/bin/edgetrack
UNITS=$DESTDIR/usr/local/lib/systemd/system
DROP_INS=$DESTDIR/etc/systemd/system
SETTINGS=$DESTDIR/etc/edgetrack
CACHE=$DESTDIR/var/cache/edgetrack
STATE=$DESTDIR/var/lib/edgetrack
SHARED=$DESTDIR/usr/local/share/edgetrack # where root's models go, for every user
TOKEN=$SETTINGS/preview-token

usage() {
    cat <<'USAGE'
usage: sudo firmware_cfg/install.sh [--config FILE] [--page | --no-page]
       sudo firmware_cfg/install.sh --uninstall | --purge

Installs edgetrack as a service, or upgrades it and keeps its settings.

  --config FILE   the first settings, such as one from firmware_cfg/uses (default: this board's)
  --page          open the page to the network, behind a token, and print its link
  --no-page       leave it closed without asking
  --uninstall     remove it, but keep the settings, models and recordings
  --purge         remove it with its settings, models, recordings and user
USAGE
}

page_settings() {
    cat <<'SETTINGS'

# The page. With access = "view" it only shows. What is changed on it is laid over this file.
[preview]
listen = "0.0.0.0:8080"
token_file = "preview-token"
access = "configure"
SETTINGS
}

say() { echo "==> $*"; }

fail() {
    echo "install.sh: $*" >&2
    exit 1
}

python_says() { "$PYTHON" -I -c "$1"; }

check_system() {
    command -v apt-get >/dev/null || fail "this system has no apt; use Raspberry Pi OS or Debian"
    command -v "$PYTHON" >/dev/null || fail "there is no $PYTHON; run sudo apt install python3"
    # Not uname: a 32-bit system often runs on a 64-bit kernel.
    [ "$(python_says 'import struct; print(8 * struct.calcsize("P"))')" = 64 ] ||
        fail "this is a 32-bit system, for which llvmlite and OpenCV are not built; install Raspberry Pi OS (64-bit)"
    python_version=$(python_says 'import sys; print(*sys.version_info[:2], sep=".")')
    case $python_version in
    3.11 | 3.12 | 3.13) ;;
    *) fail "this system has Python $python_version, not 3.11 to 3.13; use Bookworm or Trixie" ;;
    esac
    [ -d "$DESTDIR/run/systemd/system" ] || fail "systemd is not running here; run this on the board itself"
    [ -f "$CLONE/pyproject.toml" ] || fail "$CLONE is not a clone of edgetrack; run the installer from one"
}

check_first_settings() {
    [ -f "$1" ] || fail "there is no file $1; choose one from $CLONE/firmware_cfg/uses"
    [ ! -e "$SETTINGS/edgetrack.toml" ] || cmp -s "$1" "$SETTINGS/edgetrack.toml" ||
        { cat "$1" && page_settings; } | cmp -s - "$SETTINGS/edgetrack.toml" ||
        fail "$SETTINGS/edgetrack.toml exists, and is never replaced; leave out --config, or move that file away"
}

# Only a first installation asks, since settings that exist are never edited.
offer_page() {
    [ -z "$page" ] && [ -t 0 ] && [ ! -e "$SETTINGS/edgetrack.toml" ] || return 0
    echo "A web page can show the camera, and set up zones and a broker from a phone. It needs a secret link."
    printf 'Open it to your network? [y/N] '
    read -r answer || answer=
    case $answer in [yY] | [yY][eE][sS]) page=yes ;; esac
}

is_installed() { [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]; }

install_packages() {
    # binutils has the linker, without which the daemon would have to load all of LLVM. procps has kill.
    set -- python3-venv python3-numpy binutils procps
    missing=
    for package in "$@" python3-picamera2; do
        is_installed "$package" || missing=yes
    done
    [ -n "$missing" ] || return 0
    say "Installing the system's packages"
    apt-get update -qq || say "Going on with the package lists that apt has"
    if apt-cache show python3-picamera2 >/dev/null 2>&1; then
        set -- "$@" python3-picamera2
    else
        say "This system does not offer picamera2, so only USB and network cameras will work"
    fi
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends --no-upgrade "$@" ||
        fail "apt could not install $*; see its message above, and check the network"
}

# The services that are running or starting.
live_services() {
    systemctl list-units --plain --no-legend --state=active,activating,reloading \
        edgetrack.service 'edgetrack@*.service' | cut -d ' ' -f 1
}

# A board of 512 MB has no room for a daemon beside the compiler.
stop_services() {
    stopped="$stopped $(live_services)"
    for service in $stopped; do systemctl stop "$service"; done
}

# Also after a failure, so that an upgrade that breaks off leaves the board tracking.
tidy_up() {
    rm -rf "$scratch"
    for service in $stopped; do systemctl start --no-block "$service" || true; done
}

venv_pip() { TMPDIR=$scratch "$VENV/bin/python" -I -m pip --quiet --no-cache-dir --disable-pip-version-check "$@"; }

install_program() {
    # Made again when the system has moved to another Python.
    if [ ! -d "$VENV/lib/python$python_version/site-packages/pip" ]; then
        stop_services
        "$PYTHON" -m venv --clear --system-site-packages "$VENV"
    fi
    say "Fetching and installing edgetrack in $VENV"
    # apt's picamera2 is built against apt's numpy, and cannot be imported with another.
    numpy_version=$(python_says 'import numpy; print(numpy.__version__)')
    echo "numpy==$numpy_version" >"$scratch/constraints"
    case $numpy_version in 1.*) echo "opencv-python-headless<4.12" >>"$scratch/constraints" ;; esac

    venv_pip wheel --no-deps --wheel-dir "$scratch" "$CLONE" ||
        fail "pip could not build edgetrack; see its message above, and check the network and the clock"
    stop_services
    set -- "$scratch"/edgetrack-*.whl
    # pip downloads everything before it changes anything. The second call replaces an equal version.
    { venv_pip install --only-binary :all: --constraint "$scratch/constraints" "$1" &&
        venv_pip install --no-deps --force-reinstall "$1"; } ||
        fail "pip could not install edgetrack; see its message above, and check the network and the free space"
    venv_pip install --only-binary :all: --constraint "$scratch/constraints" "${1}[objects]" ||
        say "Going on without ONNX Runtime, so the profile objects will use OpenCV, which is slower"
    mkdir -p "${COMMAND%/*}"
    ln -sf "$VENV/bin/edgetrack" "$COMMAND"
}

install_account() {
    id "$ACCOUNT" >/dev/null 2>&1 ||
        useradd --system --user-group --groups video --home-dir "$STATE" --shell /usr/sbin/nologin "$ACCOUNT"
    mkdir -p "$CACHE" "$STATE"
    chmod 700 "$CACHE"
    chmod 750 "$STATE"
    chown "$ACCOUNT:" "$CACHE" "$STATE"
    # So that `sudo -u edgetrack edgetrack doctor` sees the service's cache, as ~/.cache/edgetrack.
    ln -sfT "${CACHE%/*}" "$STATE/.cache"
}

board_settings() {
    case $(tr -d '\0' 2>/dev/null <"$DESTDIR/proc/device-tree/model") in
    *"Pi 5"* | *"Compute Module 5"*) board=pi-5 ;;
    *"Pi Zero 2"* | *"Pi 3"* | *"Compute Module 3"*) board=zero-2-w ;;
    *) board=pi-4 ;;
    esac
    echo "$CLONE/firmware_cfg/boards/$board.toml"
}

install_token() {
    if [ ! -s "$TOKEN" ]; then
        python_says 'import secrets; print(secrets.token_hex(16))' >"$scratch/token"
        install -D -m 640 "$scratch/token" "$TOKEN"
    fi
    chmod 640 "$TOKEN"
    chown "root:$ACCOUNT" "$TOKEN"
}

install_settings() {
    if [ -e "$SETTINGS/edgetrack.toml" ]; then
        say "Keeping $SETTINGS/edgetrack.toml"
        return
    fi
    say "Starting $SETTINGS/edgetrack.toml from $1"
    if [ "$page" = yes ]; then
        { cat "$1" && page_settings; } >"$scratch/settings.toml"
        # It does not read if the file has a [preview] of its own, which then stands.
        if "$COMMAND" config "$scratch/settings.toml" >/dev/null 2>&1; then
            set -- "$scratch/settings.toml"
        fi
    fi
    install -D -m 640 "$1" "$SETTINGS/edgetrack.toml" # a camera's URL may hold a password
    chown "root:$ACCOUNT" "$SETTINGS/edgetrack.toml"
}

# Both, because someone who has only the page cannot fetch one later: the daemon never downloads.
install_models() {
    say "Fetching the detectors' models"
    later="later, run sudo edgetrack models get"
    "$COMMAND" models get yunet || say "Going on with the Haar face detector; $later yunet"
    "$COMMAND" models get yolox-nano || say "Going on without the profile objects; $later yolox-nano"
}

warm_cache() {
    for file in "$SETTINGS"/*.toml; do
        say "Compiling the tracker for $file, which can take several minutes"
        runuser -u "$ACCOUNT" -- env -C / EDGETRACK_CACHE="$CACHE" \
            "$VENV/bin/python" -I -m edgetrack_tools.warm_cache "$file" ||
            say "$file will not run until that is mended"
    done
}

install_units() {
    # A service that its owner has disabled stays so.
    if [ -e "$UNITS/edgetrack.service" ]; then is_new=; else is_new=yes; fi
    install -D -m 644 -t "$UNITS" "$CLONE/systemd/edgetrack.service" "$CLONE/systemd/edgetrack@.service"
    systemctl daemon-reload
    [ -z "$is_new" ] || systemctl enable --quiet edgetrack.service
}

start_services() {
    services=$stopped
    stopped=
    if systemctl is-enabled --quiet edgetrack.service; then services="edgetrack.service $services"; fi
    # shellcheck disable=SC2086 # a list of names
    [ -n "${services# }" ] && set -- $services || return 0
    systemctl start "$@" || fail "it is installed, but did not start; see journalctl -e -u 'edgetrack*'"
}

show_link() {
    # shellcheck disable=SC2046 # a list of addresses
    if CREDENTIALS_DIRECTORY=$SETTINGS "$VENV/bin/python" -I -X utf8 -m edgetrack_tools.page_link \
        "$SETTINGS/edgetrack.toml" $(hostname -I); then
        say "Scan the code, or open a link. Whoever has one can see the camera"
    else
        say "Settings are never edited. To open the page, put these lines in them, and run this again:"
        page_settings
    fi
}

# What a power cut in the middle of an installation left.
remove_old_scratch() {
    rm -rf "$DESTDIR"/var/tmp/edgetrack-??????
}

install_all() {
    check_system
    [ -z "$first_settings" ] || check_first_settings "$first_settings"
    offer_page
    install_packages
    mkdir -p "$DESTDIR/var/tmp"
    remove_old_scratch
    scratch=$(mktemp -d "$DESTDIR/var/tmp/edgetrack-XXXXXX") # /tmp may be in memory
    trap tidy_up EXIT
    trap 'exit 1' HUP INT TERM
    install_program
    install_account
    [ "$page" != yes ] || install_token
    install_settings "${first_settings:-$(board_settings)}"
    install_models
    warm_cache
    install_units
    sync # boards get unplugged
    start_services
    say "Done. The settings are in $SETTINGS/edgetrack.toml, and systemctl status edgetrack shows its state"
    [ "$page" != yes ] || show_link
}

uninstall() {
    stop_services
    rm -f "$DROP_INS"/*.wants/edgetrack.service "$DROP_INS"/*.wants/edgetrack@*.service
    rm -f "$UNITS/edgetrack.service" "$UNITS/edgetrack@.service" "$COMMAND"
    rm -rf "$VENV" "$CACHE"
    remove_old_scratch
    systemctl daemon-reload
}

purge() {
    rm -rf "$SETTINGS" "$STATE" "$SHARED" "$DROP_INS"/edgetrack.service.d "$DROP_INS"/edgetrack@*.service.d
    if id "$ACCOUNT" >/dev/null 2>&1; then userdel "$ACCOUNT"; fi
}

read_options() {
    while [ $# -gt 0 ]; do
        case $1:${2:+more} in
        --config:more) first_settings=$2 && shift ;;
        --config=*) first_settings=${1#*=} ;;
        --page:*) page=yes ;;
        --no-page:*) page=no ;;
        *) fail "cannot use the argument '$1' here; see install.sh --help" ;;
        esac
        shift
    done
}

first_settings=
page=
stopped=
case $#:${1:-} in
1:--uninstall | 1:--purge) ;;
1:--help | 1:-h) usage && exit ;;
*) read_options "$@" ;;
esac
[ "$(id -u)" = 0 ] || fail "this needs root; run it with sudo"

case ${1:-} in
--uninstall)
    uninstall
    say "Removed. $SETTINGS, $STATE and the models are kept; --purge removes them too"
    ;;
--purge)
    uninstall
    purge
    say "Removed, with its settings and recordings"
    ;;
*) install_all ;;
esac
