#!/usr/bin/env bash
# No exported function and no team can miss the floating-point environment, or the other guards of a team.
set -euo pipefail
cd "${top_srcdir:?}"

# The functions whose first line is RM_PUBLIC_ENTRY.
guarded=$(find src -name '*.c' -exec awk '
    /^[a-z].*\(/ { name = $0; sub(/\(.*/, "", name); sub(/.*[ *]/, "", name) }
    previous == "{" && $0 == "    RM_PUBLIC_ENTRY();" { print name }
    { previous = $0 }' {} +)
if grep -vxF "${guarded:?}" tests/install/exports.txt; then
    echo 'These public functions do not begin with RM_PUBLIC_ENTRY();'
    exit 1
fi

diff <(echo src/base/parallel/team.c) <(grep -rlE 'omp +parallel' src kernels)
