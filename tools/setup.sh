#!/bin/sh
# Installs the system packages that are missing, on Debian or Ubuntu. Arguments name more of them.
set -eu

packages="qgis python3-qgis python3-gdal python3-numpy python3-scipy libopenblas0-pthread
    python3-matplotlib fonts-dejavu-core $*"

if ! command -v dpkg-query >/dev/null; then
    echo "Not Debian or Ubuntu: install the equivalents of these yourself:" $packages >&2
    exit 0
fi

missing=
for package in $packages; do
    dpkg-query -W -f='${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
echo "Installing:$missing"
# One unreachable third-party source should not stop the install; a real lack fails below.
$as_root apt-get update -qq || true
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
