#!/usr/bin/env bash
# Every spelling of a flag that 1.0.0 accepts keeps its meaning, and the report keeps its keys.
# A line of flags.txt is a flag, all its unambiguous prefixes, and its letter.
set -euo pipefail
release=${top_srcdir:?}/tests/release/1.0.0
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# array FILE COLUMNS VALUE...: a matrix of two rows.
array() {
    printf '%s\n' '%%MatrixMarket matrix array real general' "2 $2" "${@:3}" >"$1"
}

# x1 + x2 is measured as 1 and as 5.
array A 2 1 1 1 1
array b 1 1 5
array C 2 1 1 0 0
array covariance 2 3 0 0 1
array 1,3 1 1 3
array 3,1 1 3 1
array 1,0 1 1 0
array 2,1 1 2 1

# One line: the status, the standard output, the file "out" and the messages, with numbers rounded.
transcript() {
    local status=0
    : >out
    "${ROWMERGE:?}" "$@" >stdout 2>stderr || status=$?
    LC_ALL=C awk -v status=$status 'BEGIN { printf "status %d", status }
        FNR == 1 { printf " %s:", FILENAME }
        /^%/ { next }
        /^[-+.0-9e]+$/ { printf " %.6g", ($1 * $1 < 1e-24 ? 0 : $1); next }
        { gsub(/[^ -~]/, ""); printf " %s", $0 }
        END { print " end" }' stdout out stderr
}

# means FLAG PATTERN ARGUMENT...: with each spelling in the place of @, the transcript matches the pattern.
means() {
    local spellings spelling found
    spellings=$(grep -E -- "^$1( |\$)" "$release/flags.txt")
    for spelling in $spellings; do
        local arguments=("${@:3}")
        found=$(transcript "${arguments[@]/#@/$spelling}")
        [[ $found =~ $2 ]] || {
            echo "$spelling, for $1, gives '$found', which does not match '$2'"
            exit 1
        }
    done
    echo "$1" >>checked
}

gives_x() { means "$1" "^status 0 stdout: 2 1 $2 [a-z]" solve A b @ "${@:3}"; }
writes() { means "$1" "^status 0 .*out: $2" solve A b @ out; }
reports() { means "$1" "^status 0 .*$2" solve A b --report out @ "${@:3}"; }

# A setting that does not show in the results is told from the others by its refusal, which names it.
sets() {
    gives_x "$1" '1.5 1.5' "$2"
    means "$1" "^status [12] .*${3:-$1}" solve A b @ no-such-value
}

switches() {
    gives_x "$1" '1.5 1.5'
    means "$1" "^status 2 .*$1" solve A b @=1
}

gives_x --weights '1 1' 3,1
gives_x --covariance '2 2' covariance
gives_x --datum '0 3' 1,0
gives_x --constraints '0.5 2.5' C -d 1,0
gives_x --constraint-rhs '2 1' 1,3 -C C
gives_x --constraint-weights '2.5 0.5' 1,3 -C C -d 1,3
gives_x --labels '1.5 1.5' 3,1
reports --column-order '"ordering": "given"' 2,1

means --output '^status 0 out: 2 1 1.5 1.5 ' solve A b @ out
writes --residuals '2 1 2 -2 '
writes --null-space '2 1 (0.707107 -|-0.707107 )0.707107 '
writes --variances '2 1 0.125 0.125 '
writes --redundancy '2 1 0.5 0.5 '
writes --standardised-residuals '2 1 2.82843 -2.82843 '
writes --standardized-residuals '2 1 2.82843 -2.82843 '
writes --trace '.*"traceEvents"'
writes --report '.*"rank": 1,'
writes --checkpoint 'RMC'

reports --isa '"isa": "generic"' generic
reports --ordering '"ordering": "natural"' natural
reports --set '"ordering": "natural"' ordering=natural
reports --dense-rows '"dense_rows": 2,' 1
reports --absolute-tolerance '"rank": 0,' 100
means --memory-limit '^status 3 ' solve A b @ 1K
sets --threads 2
sets --bind close
sets --merge givens
sets --row-order count
sets --tolerance 1e-9
sets --spool . no-such-value
switches --refine
switches --reproducible
means --quiet '^status 0 stdout: 2 1 1 1 end$' solve covariance 3,1 @
means --help '^status 0 stdout: Usage' @
means --version '^status 0 stdout: rowmerge [0-9]+\.[0-9]+\.[0-9]+' @
diff <(cut -d' ' -f1 "$release/flags.txt" | sort) <(sort -u checked)

"$ROWMERGE" solve A b --checkpoint saved --report report --trace trace -o x -q
[[ $(transcript resume saved) == 'status 0 stdout: 2 1 1.5 1.5 '* ]]
[[ $(transcript convert A) == 'status 0 stdout: 2 2 4 '* ]]
[[ $(transcript info) == 'status 0 stdout: version: '* ]]
[[ $(transcript help) == 'status 0 stdout: Usage'* ]]
[[ $(transcript version) == 'status 0 stdout: rowmerge '* ]]

# Prints "key type" for each member of the report, and "object.key type" for those of the objects in it.
report_keys() {
    grep -oE '"([^"\\]|\\.)*":?|[][{}]|[-0-9][-+.0-9e]*|null' report | awk '
        /":$/ { key = substr($0, 2, length($0) - 3); next }
        /^[]}]/ { depth--; next }
        key { print path[depth] key, /^"/ ? "text" : /^\[/ ? "list" : /^\{/ ? "object" : /^n/ ? "null" : "number" }
        /^[[{]/ { path[depth + 1] = depth ? path[depth] key "." : ""; depth++ }
        { key = "" }'
}

if grep -vxF "$(report_keys)" "$release/report.txt"; then
    echo "These keys of the report are gone, or have another type."
    exit 1
fi
