#!/usr/bin/env bash
# The bindings keep up with rowmerge.h, and the build with the bindings' files.
set -euo pipefail
cd "${top_srcdir:?}"
fortran=(src/bindings/fortran/*.{f90,inc})
python=(src/bindings/python/rowmerge/*.py)
status=0

missing() {
    echo "$1 lacks $2"
    status=1
}

while read -r name; do
    grep -qE "(function|subroutine) $name\(" "${fortran[@]}" || missing Fortran "$name"
    # Python has a driver of its own, no use for another allocator, and gives all layouts to the same functions.
    [[ $name == rowmerge_@(lstsq*|create_with_allocator|@(add|set_values)_@(csr|csc|triplets)) ]] ||
        grep -qE "[ (]${name#rowmerge_}=\"" "${python[@]}" || missing Python "$name"
done <tests/install/exports.txt

while read -r _ name value _; do
    grep -qE ":: $name = $value$" "${fortran[@]}" || missing Fortran "$name = $value"
done < <(grep -E '^#define ROWMERGE_\w+ [0-9]' include/rowmerge.h)

for file in "${fortran[@]}" "${python[@]}"; do
    grep -qF "$file" src/bindings/local.mk || missing src/bindings/local.mk "$file"
done
for file in src/bindings/fortran/*.inc; do
    grep -qF "include \"${file##*/}\"" "${fortran[@]}" || missing rowmerge.f90 "${file##*/}"
done
exit $status
