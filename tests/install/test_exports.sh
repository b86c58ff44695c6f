#!/usr/bin/env bash
# The shared library exports what exports.txt lists and rowmerge.h declares, and nothing else.
# A name is added to that list with its function, and never leaves it.
set -euo pipefail
list=${top_srcdir:?}/tests/install/exports.txt

nm -D --defined-only "${ROWMERGE_LIBRARY:?}" | awk '{ print $3 }' | LC_ALL=C sort |
    diff --label listed --label exported -u "$list" -
grep -oE '^ROWMERGE_API [^(]*' "$top_srcdir/include/rowmerge.h" | grep -oE 'rowmerge_\w+$' | LC_ALL=C sort |
    diff --label listed --label declared -u "$list" -
readelf -d "$ROWMERGE_LIBRARY" | grep -F 'soname: [librowmerge.so.0]'
