#!/usr/bin/env bash
# Run by `make installcheck`: builds the first examples against the installed files as a user would.
set -euo pipefail
examples=${top_srcdir:?}/docs/examples
export PKG_CONFIG_PATH=${pkgconfigdir:?}
unset LD_LIBRARY_PATH ROWMERGE_LIBRARY
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
    echo "FAIL: $*" >&2
    exit 1
}

# answers NAME COMMAND...
answers() {
    local output
    output=$("${@:2}")
    [[ $output == '10.10 12.20' ]] || fail "$1 printed '$output'"
    echo "PASS: $1"
}

# builds NAME COMPILER-LINE PKG-CONFIG-ARGUMENT...
builds() {
    local command
    read -ra command <<<"$2 $(pkg-config --cflags --libs "${@:3}")"
    "${command[@]}" -o program
    answers "$1" ./program
}

# keeps_blas NAME FLAG PKG-CONFIG-ARGUMENT...
keeps_blas() {
    local flags
    read -ra flags <<<"$2 $(pkg-config --cflags --libs "${@:3}")"
    bash "$top_srcdir/tests/host/test_own_blas.sh" "${flags[@]}"
    echo "PASS: $1, with a BLAS of its own"
}

uses_shared_library() {
    [[ $(readelf -d program) == *librowmerge.so.* ]]
}

cp "$examples/first.c" "$examples/first_fortran.f90" .
cp first.c first.cpp
c="${CC:?} -std=c99 -pedantic-errors first.c"
cxx="${CXX:-c++} -std=c++11 -pedantic-errors first.cpp"

builds 'C' "$c" rowmerge
[[ ! -e ${libdir:?}/librowmerge.so ]] || uses_shared_library || fail 'the shared library was not used'
builds 'C++' "$cxx" rowmerge
keeps_blas 'C' '' rowmerge

# A dependency in its own prefix is found without LD_LIBRARY_PATH.
for flag in ${DEPENDENCY_LDFLAGS:-}; do
    [[ ! -e $libdir/librowmerge.so || $(readelf -d "$libdir/librowmerge.so") == *"${flag##*,}"* ]] ||
        fail "the library's run path lacks ${flag##*,}"
done

if [[ -e $libdir/librowmerge.a ]]; then
    # The linker takes the first folder that has the library, in whichever form.
    mkdir static
    cp "$libdir/librowmerge.a" static
    builds 'C, static' "$c -Lstatic" --static rowmerge
    ! uses_shared_library || fail 'the static library was not used'
    builds 'C++, static' "$cxx -Lstatic" --static rowmerge
    keeps_blas 'C, static' "-L$scratch/static" --static rowmerge
fi

if [[ -e ${pkgconfigdir:?}/rowmerge-mpi.pc ]]; then
    read -ra flags <<<"$CC $(pkg-config --cflags rowmerge-mpi) $examples/first_mpi.c $(pkg-config --libs rowmerge-mpi)"
    "${flags[@]}" -o program
    # One process needs no launcher.
    OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_btl=self OMPI_MCA_pml=ob1 answers 'MPI' ./program
fi

if [[ -n ${FC:-} ]]; then
    builds 'Fortran' "$FC first_fortran.f90" rowmerge-fortran
fi

if [[ -n ${PYTHON:-} ]]; then
    PYTHONPATH=${pythondir:?} answers 'Python' "$PYTHON" -B "$examples/first_python.py"
fi

if [[ -n ${OCTAVE:-} ]]; then
    answers 'Octave' "$OCTAVE" --norc --no-history --quiet --path "${octavedir:?}" \
        --eval "printf('%.2f %.2f', rowmerge(sparse([1 0; -1 1; 0 1]), [10.0; 2.0; 12.3]))"
fi

# CMake is shown a copy in another place, and must take nothing from the old one.
if command -v cmake >/dev/null && [[ $libdir == "${prefix:?}"/* && ${includedir:?} == "$prefix"/* ]]; then
    moved="$scratch/moved prefix"
    mkdir -p "$moved${libdir#"$prefix"}/cmake" "$moved${includedir#"$prefix"}"
    cp -RP "$libdir"/librowmerge.* "$moved${libdir#"$prefix"}"
    cp -R "$libdir/cmake/rowmerge" "$moved${libdir#"$prefix"}/cmake"
    cp "$includedir"/rowmerge{.h,_eigen.hpp} "$moved${includedir#"$prefix"}"
    unset MAKEFLAGS CFLAGS CXXFLAGS
    { cmake -S "$top_srcdir/tests/install/cmake" -B user -DEXAMPLES="$examples" -DCMAKE_PREFIX_PATH="$moved" &&
        cmake --build user --verbose; } >cmake.log 2>&1 || fail "CMake: $(cat cmake.log)"
    ! grep -F -e "$libdir/librowmerge" -e "$includedir " cmake.log || fail 'CMake used the old prefix'
    answers 'CMake, after the prefix was moved' user/first
    if [[ -e user/eigen ]]; then
        user/eigen
        echo 'PASS: Eigen'
    else
        echo 'SKIP: Eigen'
    fi
else
    echo 'SKIP: CMake and Eigen'
fi

ROWMERGE=${bindir:?}/rowmerge bash "$examples/levelling.sh" >x.mtx 2>summary.txt
grep -qx '4 1' x.mtx || fail 'the command gave no solution'
echo 'PASS: the command'
