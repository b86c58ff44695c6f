#!/usr/bin/env bash
# Which kernels BLIS is left on, for processors and libraries that this machine does not have.
# shellcheck source=tests/host/common.sh
source "${top_srcdir:?}/tests/host/common.sh"
unset BLIS_ARCH_TYPE AOCL_ENABLE_INSTRUCTIONS

# The expected names are those of a BLIS for all x86-64 processors.
macros=$("${cc[@]}" -E -dM "${dependency_flags[@]}" "$here/mock_blis.c")
[[ $macros == *BLIS_CONFIG_SKX* && $macros == *BLIS_CONFIG_HASWELL* ]] || exit 77

"${cc[@]}" -w -D_GNU_SOURCE -I"$top_srcdir/src" "${dependency_flags[@]}" "$here/load_blis.c" \
    "$top_srcdir/src/base/blis_library.c" -ldl -o load
mock_blis lost/libmock.so -DMOCK_VERSION='"7"'
mock_blis amd/libmock.so -DOWN_CHOICE='"zen5"'
mock_blis intel/libmock.so -DOWN_CHOICE='"haswell"'

# Kernels are named only to a BLIS that does not know the processor.
prints 'skx, used' ./load lost/libmock.so 512
prints 'haswell, used' ./load lost/libmock.so 256
prints 'generic, unused' ./load lost/libmock.so 0
prints 'zen5, used' ./load amd/libmock.so 512
prints 'haswell, used' ./load intel/libmock.so 256
prints 'haswell, unused' ./load intel/libmock.so 512

# The user's choice stands, and so does that of a BLIS which the host holds.
prints 'other, used' env BLIS_ARCH_TYPE=999 ./load lost/libmock.so 512
prints 'generic, used' env AOCL_ENABLE_INSTRUCTIONS=generic ./load lost/libmock.so 512
prints 'generic, unused' env LD_PRELOAD="$work/lost/libmock.so" ./load lost/libmock.so 512
prints 'zen5, used' env LD_PRELOAD="$work/amd/libmock.so" ./load amd/libmock.so 512

# Another BLIS in the host, another version, and a file that is gone or has moved.
prints 'none, unused' env LD_PRELOAD="$work/amd/libmock.so" ./load lost/libmock.so 512
prints 'skx, used' ./load lost/libmock.so 512 7
prints 'none, unused' ./load lost/libmock.so 512 8
prints 'none, unused' ./load gone/libmock.so 512
prints 'zen5, used' env LD_LIBRARY_PATH="$work/amd" ./load gone/libmock.so 512
