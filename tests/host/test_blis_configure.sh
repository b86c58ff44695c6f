#!/usr/bin/env bash
# --with-blis=PREFIX takes that prefix's library or none, and only if it matches the header.
# shellcheck source=tests/host/common.sh
source "${top_srcdir:?}/tests/host/common.sh"
command -v autoconf >/dev/null || exit 77

printf '%s\n' 'AC_INIT([probe], [1])' "m4_include([$top_srcdir/m4/rowmerge_blis.m4])" AC_PROG_CC ROWMERGE_BLIS \
    >configure.ac
autoconf -Wnone
header=$("${cc[@]}" -M "${dependency_flags[@]}" "$here/mock_blis.c" | grep -o '[^ ]*/blis\.h')
mkdir -p prefix/include/blis
ln -s "$header" prefix/include/blis/blis.h
configure=(./configure -C CC="${cc[*]}" CFLAGS=-O1 --with-blis=prefix)

refused() {
    ! "${configure[@]}" >log 2>&1 || fail "configure accepted a BLIS of which: $1"
    grep -qF "$1" log || fail "configure did not say '$1', but: $(cat log)"
}

refused 'no shared libblis or libblis-mt'
mock_blis prefix/lib64/libblis-mt.so
prints "$(pwd)/prefix/lib64/libblis-mt.so, version" "${configure[@]}"

# One run tries each of these in turn.
mock_blis prefix/lib/libblis.so -DLAST_NAME='"zen4"'
mock_blis prefix/lib64/libblis.so -DINTEGER_BITS=16
mock_blis prefix/lib64/libblis-mt.so -DINTEGER_BITS=16
mock_blis prefix/lib/libblis-mt.so -DLACKS_KERNELS
if [[ $("${cc[@]}" -E -dM "$header") == *BLIS_CONFIG_HASWELL* ]]; then
    refused 'lib/libblis-mt.so: it does not match blis.h: it lacks kernels'
else
    rm prefix/lib/libblis-mt.so
    refused 'no usable blis'
fi
prints 'the kernels are numbered differently' grep -F lib/libblis.so log
prints 'the integers differ in size' grep -F lib64/libblis.so log
