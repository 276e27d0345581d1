#!/usr/bin/env bash
# Runs the suite on QGIS 3.44 from conda-forge. Needs micromamba and about 4 GB, but not root.
#   other_qgis.sh FOLDER [pytest arguments]
set -euo pipefail
cd "$(dirname "$0")/.."
folder="$1"
shift
packages=(qgis=3.44 numpy scipy shapely networkx matplotlib-base pip "setuptools>=70.1")

if ! command -v micromamba >/dev/null; then
    echo "This needs micromamba, to install QGIS 3.44 from conda-forge, and it is not on the PATH." >&2
    echo "Install it as https://mamba.readthedocs.io describes, then run this again." >&2
    exit 1
fi
inside() { micromamba run -p "$folder" "$@"; }

wanted="$(echo "${packages[*]}"; cat scripts/requirements-qgis.txt)"
if [ "$(cat "$folder/ready" 2>/dev/null)" != "$wanted" ]; then
    echo "Installing QGIS 3.44 into $folder"
    [ -d "$folder/conda-meta" ] && action=install || action=create
    micromamba "$action" -y -q -p "$folder" --override-channels -c conda-forge "${packages[@]}"
    inside python -m pip install -q --disable-pip-version-check -r scripts/requirements-qgis.txt
    echo "$wanted" >"$folder/ready"
fi

[ $# -gt 0 ] || set -- -n auto --dist worksteal tests
inside env PROJ_NETWORK=OFF OMP_NUM_THREADS=1 QT_QPA_PLATFORM=offscreen python -m pytest -q "$@"
