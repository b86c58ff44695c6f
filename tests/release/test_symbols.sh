#!/usr/bin/env bash
# The shared library has every release's soname, and exports all that it did.
set -euo pipefail

exported=$(nm -D --defined-only "${ROWMERGE_LIBRARY:?}" | awk '{ sub(/@.*/, "", $3); print $3 }')
soname=$(readelf -d "$ROWMERGE_LIBRARY" | sed -n 's/.*soname: \[\(.*\)\]/\1/p')
for release in "${top_srcdir:?}"/tests/release/*/; do
    if grep -vxF "$exported" "$release/exports.txt"; then
        echo "These symbols of $release are gone."
        exit 1
    fi
    grep -xF "${soname:?}" "$release/sonames.txt"
done
