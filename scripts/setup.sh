#!/usr/bin/env bash
# Installs what is missing on Debian or Ubuntu, and makes a Python environment under .venv.
#   setup.sh system   QGIS and the libraries that the plugin uses
#   setup.sh qgis     the same, and .venv/qgis: the system's Python with the test tools
#   setup.sh engine   .venv/engine: the newest libraries from PyPI, where QGIS cannot be imported
set -euo pipefail
cd "$(dirname "$0")/.."

install() {
    local missing=() package as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if ! command -v apt-get >/dev/null; then
        echo "This needs Debian or Ubuntu. Elsewhere, install the plugin's zip in QGIS." >&2
        exit 1
    fi
    echo "These system packages are missing, and will now be installed: ${missing[*]}"
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

system() {
    install qgis python3-qgis qgis-providers gdal-bin python3-gdal python3-numpy python3-scipy \
        python3-shapely python3-networkx python3-matplotlib fonts-dejavu-core "$@"
}

# PyQGIS belongs to /usr/bin/python3, which need not be the python3 on the PATH.
environment() {
    local folder=".venv/$1" wanted
    wanted="$(cat "scripts/requirements-$1.txt"; /usr/bin/python3 --version; pwd)"
    [ "$(cat "$folder/ready" 2>/dev/null)" != "$wanted" ] || return 0
    install python3-venv python3-dev build-essential swig # EPANET has no wheel for some Pythons
    /usr/bin/python3 -m venv --clear "${@:2}" "$folder"
    "$folder/bin/python" -m pip install -q --disable-pip-version-check \
        -r "scripts/requirements-$1.txt"
    echo "$wanted" >"$folder/ready"
}

# A second call for the same part waits for the first.
mkdir -p .venv
if command -v flock >/dev/null; then exec 9>".venv/${1:-}.lock" && flock 9; fi

case "${1:-}" in
system) system ;;
qgis) system xvfb xauth && environment qgis --system-site-packages ;;
engine) environment engine ;;
*) echo "Usage: $0 system|qgis|engine" >&2 && exit 2 ;;
esac
