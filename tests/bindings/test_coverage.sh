#!/usr/bin/env bash
# The bindings keep up with rowmerge.h.
set -euo pipefail
cd "${top_srcdir:?}"
status=0

missing() {
    echo "$1 lacks $2"
    status=1
}

while read -r name; do
    grep -qE "(function|subroutine) $name\(" src/bindings/fortran/*.{f90,inc} || missing Fortran "$name"
    # Python has a driver of its own, and no use for another allocator.
    [[ $name == rowmerge_@(lstsq|create_with_allocator) ]] ||
        grep -qF "\"${name#rowmerge_}\": " src/bindings/python/rowmerge/_library.py || missing Python "$name"
done <tests/install/exports.txt

while read -r _ name value _; do
    grep -qE ":: $name = $value$" src/bindings/fortran/rowmerge.f90 || missing Fortran "$name = $value"
done < <(grep -E '^#define ROWMERGE_\w+ [0-9]' include/rowmerge.h)
exit $status
