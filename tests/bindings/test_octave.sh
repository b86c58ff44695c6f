#!/usr/bin/env bash
# The MEX file names the installed library, so the loader is pointed at the one in the build folder. The help
# text must lie beside the MEX file, as it does once installed.
set -euo pipefail
[[ -n ${OCTAVE:-} ]] || exit 77
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cp "${top_srcdir:?}/src/bindings/octave/rowmerge.m" "${top_builddir:?}/src/bindings/octave/rowmerge.mex" "$folder"
LD_LIBRARY_PATH=$(dirname "${ROWMERGE_LIBRARY:?}")${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} \
    "$OCTAVE" --norc --no-history --quiet --path "$folder" "$top_srcdir/tests/bindings/test_octave.m"
