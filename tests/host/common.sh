# shellcheck shell=bash
# What the tests of life in a host program share: a scratch folder, the compiler, and the assertions.
set -euo pipefail

here=${top_srcdir:?}/tests/host
read -ra cc <<<"${CC:-cc}"
read -ra dependency_flags <<<"${DEPENDENCY_CPPFLAGS:-}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
    echo "FAIL at line ${BASH_LINENO[-2]}: $*"
    exit 1
}

# prints TEXT COMMAND...: the command succeeds, and its output holds the text.
prints() {
    local output
    output=$("${@:2}" 2>&1) || fail "status $? of ${*:2}: $output"
    [[ $output == *"$1"* ]] || fail "'$1' is not in the output of ${*:2}: $output"
}

# mock_blis FILE FLAG...: see mock_blis.c for the flags.
mock_blis() {
    mkdir -p "$(dirname "$1")"
    "${cc[@]}" -w -O1 -shared -fPIC "${dependency_flags[@]}" "${@:2}" "$here/mock_blis.c" -o "$1"
}
