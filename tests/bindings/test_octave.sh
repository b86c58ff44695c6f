#!/usr/bin/env bash
# The MEX file names the installed library, so the loader is pointed at the one in the build folder.
set -euo pipefail
[[ -n ${OCTAVE:-} ]] || exit 77
LD_LIBRARY_PATH=$(dirname "${ROWMERGE_LIBRARY:?}")${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} \
    exec "$OCTAVE" --norc --no-history --quiet --path "${top_builddir:?}/src/bindings/octave" \
    --path "${top_srcdir:?}/src/bindings/octave" "$top_srcdir/tests/bindings/test_octave.m"
