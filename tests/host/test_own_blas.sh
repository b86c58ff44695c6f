#!/usr/bin/env bash
# A host keeps its own BLAS, in any link order. The arguments are the flags that link rowmerge; by default,
# those of the shared library in the build folder.
# shellcheck source=tests/host/common.sh
source "${top_srcdir:?}/tests/host/common.sh"

if (($# == 0)); then
    folder=$(dirname "${ROWMERGE_LIBRARY:?}")
    set -- -I"$top_srcdir/include" -L"$folder" -Wl,-rpath,"$folder" -lrowmerge
fi
source=$here/own_blas.c
"${cc[@]}" -shared -fPIC -DPART_BLAS "$source" -o libownblas.so
"${cc[@]}" -shared -fPIC -DPART_LAPACK "$source" -L. -Wl,-rpath,"$work" -lownblas -o libownlapack.so

# gets BLAS FLAG...
gets() {
    "${cc[@]}" "$source" -L. -Wl,-rpath,"$work" "${@:2}" -ldl -o host
    prints "$1 BLAS" ./host
}

gets no -DPART_WITHOUT_LAPACK "$@"
gets own "$@" -lownlapack
gets own "$@" -lownlapack -lownblas
gets own -lownlapack "$@"
gets own -lownlapack "$@" -lownblas
