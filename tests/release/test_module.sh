#!/usr/bin/env bash
# Today's Fortran module and library serve programs that were written for, or compiled against, any release's.
set -euo pipefail
read -ra compiler <<<"${FC:?}"
libraries=${top_builddir:?}/.libs
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Prints "name(argument,...)" for each public procedure in a folder's sources.
signatures() {
    find "$1" \( -name '*.f90' -o -name '*.inc' \) -exec cat {} + | sed -e :join -e '/&$/{N;s/&\n//;bjoin}' |
        grep -oE '(function|subroutine) rowmerge_\w+\([^)]*\)' | cut -d' ' -f2- | tr -d ' '
}

# Callers may name the arguments.
check_argument_names() {
    if signatures "$1" | grep -vxF "$(signatures "${top_srcdir:?}/src/bindings/fortran")"; then
        echo "These procedures of $1 are gone, or their arguments have changed."
        return 1
    fi
}

# A pointer with the kept interface takes today's procedure only if the types, intents and attributes agree.
# The program also needs each procedure's symbol, and compares the constants.
comparison() {
    local procedures constants
    procedures=$(signatures "$1" | cut -d'(' -f1 | grep -v '_function$')
    constants=$(grep -oE 'ROWMERGE_\w+ =' "$1/rowmerge.f90" | cut -d' ' -f1)
    echo "program comparison"
    awk '{ print "use kept, only: old_" $1 " => " $1 "\nuse rowmerge, only: " $1 }' <<<"$procedures"$'\n'"$constants"
    echo "implicit none"
    awk '{ print "procedure(old_" $1 "), pointer :: to_" $1 }' <<<"$procedures"
    awk '{ print "to_" $1 " => " $1 "\nif (.not. associated(to_" $1 ")) error stop" }' <<<"$procedures"
    awk '{ print "if (old_" $1 " /= " $1 ") error stop \"" $1 "\"" }' <<<"$constants"
    echo "end program"
}

# run SOURCE FOLDER-OF-MODULES
run() {
    "${compiler[@]}" -I"$2" "$1" -L"$libraries" -lrowmerge_fortran -lrowmerge -o program
    LD_LIBRARY_PATH=$libraries${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} ./program
}

soname=$(readelf -d "$libraries/librowmerge_fortran.so" | sed -n 's/.*soname: \[\(.*\)\]/\1/p')
for release in "${top_srcdir:?}"/tests/release/*/; do
    cd "$(mktemp -d -p "$work")"
    grep -xF "${soname:?}" "$release/sonames.txt"
    check_argument_names "$release/fortran"

    sed -E 's/^( *(module|use)) rowmerge/\1 kept/' "$release/fortran/rowmerge.f90" >kept.f90
    "${compiler[@]}" -I"$release/fortran" -c kept.f90
    comparison "$release/fortran" >comparison.f90
    run comparison.f90 "$top_builddir"
    run "$release/program.f90" "$top_builddir"

    # Only the kept module's description is used; its code comes from today's library.
    "${compiler[@]}" -I"$release/fortran" -c "$release/fortran/rowmerge.f90"
    if nm -g --defined-only rowmerge.o | awk '$2 == "T" { print $3 }' |
        grep -vxF "$(nm -D --defined-only "$libraries/librowmerge_fortran.so" | awk '{ print $3 }')"; then
        echo "These symbols of $release are gone."
        exit 1
    fi
    run "$release/program.f90" .
done
