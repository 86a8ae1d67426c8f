#!/bin/sh
# Runs a command in this folder, inside Debian "forky" (QGIS 3.44, numpy 2). Needs root or sudo.
# Usage: in_forky.sh SYSTEM_FOLDER DATA_FOLDER COMMAND...
set -eu

[ "$(id -u)" = 0 ] || exec sudo sh "$0" "$@"
system=$1 data=$2
shift 2

if [ ! -e "$system/.complete" ]; then
    sh tools/setup.sh debootstrap
    # An older debootstrap has no script for forky, and sid's is the same.
    debootstrap --variant=minbase --include=make forky "$system" "" sid
    touch "$system/.complete"
fi

# The mounts are private to this command, so deleting the system never reaches the real folders.
exec unshare --mount sh -eu -c '
    system=$1 data=$2
    shift 2
    mkdir -p "$system/project" "$system/data"
    mount --rbind /dev "$system/dev"
    mount --rbind /proc "$system/proc"
    mount --bind -o ro . "$system/project"
    [ ! -d "$data" ] || mount --bind -o ro "$data" "$system/data"
    exec chroot "$system" env --chdir=/project LANG=C.UTF-8 "$@"
' sh "$system" "$data" "$@"
