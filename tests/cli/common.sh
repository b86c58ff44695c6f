# shellcheck shell=bash
# What the tests of the command share: a scratch folder, a small problem, and the assertions.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
    echo "FAIL at line ${BASH_LINENO[-2]}: $*"
    [[ ! -f err ]] || cat err
    exit 1
}

# exits STATUS ARGUMENT...: runs the command, with its two streams in the files out and err.
exits() {
    local status=0
    "$ROWMERGE" "${@:2}" >out 2>err || status=$?
    ((status == $1)) || fail "exit status $status, not $1, of: ${*:2}"
}

# has FILE TEXT
has() {
    grep -qF -- "$2" "$1" || fail "$1 lacks: $2"
}

same() {
    cmp -s "$1" "$2" || fail "$1 and $2 differ"
}

# refused STATUS TEXT ARGUMENT...: the command fails with that message, and writes nothing.
refused() {
    local before
    touch out err
    before=$(ls -A)
    exits "$1" "${@:3}"
    has err "$2"
    [[ ! -s out && $(ls -A) == "$before" ]] || fail "a failed run wrote something: ${*:3}"
}

# near "NUMBER..." "NUMBER...": words that are not finite numbers fail.
near() {
    LC_ALL=C awk -v got="$1" -v want="$2" 'BEGIN {
        if (split(got, g) != (n = split(want, w))) exit 1
        for (k = 1; k <= n; k++)
            if (g[k] !~ /^-?[0-9][0-9.e+-]*$/ || (g[k] - w[k]) ^ 2 > 1e-20 * (1 + w[k] ^ 2)) exit 1
    }' || fail "got $1, not $2"
}

# holds FILE ROWS COLUMNS VALUE...: of a Matrix Market array.
holds() {
    near "$(tail -n +2 "$1" | tr '\n' ' ')" "${*:2}"
}

# figure KEY: its first value in report.json.
figure() {
    sed -n "s/.*\"$1\": \([^,}]*\).*/\1/p" report.json | head -n 1
}

# sparse FILE LINE...
sparse() {
    printf '%s\n' '%%MatrixMarket matrix coordinate real general' "${@:2}" >"$1"
}

# lines FILE LINE...
lines() {
    printf '%s\n' "${@:2}" >"$1"
}

# long_problem ROWS ENTRIES: long.mtx, with 200 unknowns and each row scattered over the file, and long.txt.
long_problem() {
    awk -v m="$1" -v count="$2" 'BEGIN {
        print "%%MatrixMarket matrix coordinate real general"; print m, 200, m * count
        for (k = 0; k < count; k++)
            for (i = 0; i < m; i++) print i + 1, (i + k) % 200 + 1, 1 + (i * i + 7 * k * i + k) % 11
        for (i = 0; i < m; i++) print i % 5 >"long.txt"
    }' >long.mtx
}

# x = 1, y = 2 and x + y = 6. The misclosure of 3 is shared equally, so the solution is (2, 3).
sparse A.mtx '3 2 4' '1 1 1' '2 2 1' '3 1 1' '3 2 1'
lines b.txt 1 2 6
