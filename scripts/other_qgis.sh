#!/usr/bin/env bash
# Runs the whole suite on another Debian release's QGIS, in a chroot. Needs root and about 3 GB.
#   other_qgis.sh trixie|bookworm FOLDER [pytest arguments]
set -euo pipefail
cd "$(dirname "$0")/.."
release="$1" root="$2"
if [ ! -e "$root/.ready" ]; then
    command -v debootstrap >/dev/null || { apt-get update -qq && apt-get install -y -qq debootstrap; }
    echo "Installing Debian $release into $root"
    debootstrap --variant=minbase --include=ca-certificates "$release" "$root" >/dev/null
    touch "$root/.ready"
fi
cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
cp -L /etc/ssl/certs/ca-certificates.crt "$root/host-certificates.crt"
mkdir -p "$root/check/plugin" "$root/check/shared"
find "$root/check/plugin" -mindepth 1 -maxdepth 1 ! -name .venv -exec rm -rf {} +
git ls-files -co --exclude-standard | tar -c --ignore-failed-read -T - | tar -x -C "$root/check/plugin"
[ ! -d ../shared/data ] || cp -ru ../shared/data "$root/check/shared/"
shift 2
[ $# -gt 0 ] || set -- tests
chroot "$root" env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 OMP_NUM_THREADS=1 \
    PIP_CERT=/host-certificates.crt QT_QPA_PLATFORM=offscreen \
    LD_LIBRARY_PATH=/check/plugin/.venv/qgis bash -c \
    'cd /check/plugin && bash scripts/setup.sh qgis && .venv/qgis/bin/python -m pytest -q -n 2 "$@"' - "$@"
