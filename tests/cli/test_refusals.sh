#!/bin/bash
# Bad input and bad usage get their exit status, a message that names the place, and no output.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# bad_matrix TEXT LINE...
bad_matrix() {
    sparse bad.mtx "${@:2}"
    refused 1 "$1" solve bad.mtx b.txt -o x.mtx --report report.json
}
bad_matrix 'bad.mtx, line 4: the row index' '3 2 2' '1 1 1' '4 2 1'
bad_matrix 'line 3: the column index' '3 2 1' '1 0 1'
bad_matrix 'line 3: the value "nan"' '3 2 1' '1 1 nan'
bad_matrix 'line 3: the value "Infinity"' '3 2 1' '1 1 Infinity'
bad_matrix 'line 3: the file is cut off' '3 2 2' '1 1 1'
bad_matrix 'b.txt has 3 rows' '4 2 1' '1 1 1'
bad_matrix limit '4000000000 2 1' '1 1 1'
bad_matrix 'more columns than entries' '3 900000000 1' '1 1 1'
bad_matrix 'cut off' '3 2 8000000000' '1 1 1'

# bad_file TEXT OPTION LINE...
bad_file() {
    lines bad.txt "${@:3}"
    refused 1 "$1" solve A.mtx b.txt "$2" bad.txt -o x.mtx
}
bad_file 'bad.txt: the weight of row 2 is negative' -w 1 -1 1
bad_file 'bad.txt, line 3' -w 1 1 nan
bad_file 'sizes do not match' -w 1 1
bad_file 'sizes do not match' -w '1 1' '1 1' '1 1'
bad_file 'row 2 has 0.5' --datum 1 0.5
bad_file 'row 1 has 0' --column-order 0 1
bad_file 'bad.txt' --column-order 1 1
bad_file 'row 3 has 2.5' --labels 1 2 2.5
bad_file 'sizes do not match' --covariance 1 1 1
bad_file 'row 2 has no variance' --covariance '1 0 0' '0 0 0' '0 0 1'
bad_file 'positive definite' --covariance '1 2 0' '2 1 0' '0 0 1'

lines bad.txt 1 NaN 6
refused 1 'bad.txt, line 2' solve A.mtx bad.txt
lines bad.txt 1,5 2,5 6,5
refused 1 'one number or two' solve A.mtx bad.txt
sparse bad.mtx '3 900000000 0'
refused 1 limit solve A.mtx bad.mtx
lines C.txt '1 1 1'
lines d.txt 1
refused 1 'C.txt has 3 columns' solve A.mtx b.txt -C C.txt -d d.txt
lines C.txt '1 1'
lines d.txt '1 2'
refused 1 '2 right-hand sides' solve A.mtx b.txt -C C.txt -d d.txt
refused 1 'cannot open absent' solve absent b.txt
refused 1 'cannot write absent/x' solve A.mtx b.txt -o absent/x
refused 1 absent solve A.mtx b.txt --spool absent
refused 1 A.mtx resume A.mtx

refused 2 'no command'
refused 2 'unknown command' slove A.mtx
refused 2 'needs the file of A' solve
refused 2 'holds no right-hand side' solve A.mtx
refused 2 'give d' solve A.mtx b.txt -C C.txt
refused 2 'needs --constraints' solve A.mtx b.txt -d d.txt
refused 2 'too many' solve A.mtx b.txt x.mtx
refused 2 "'--fast'" solve A.mtx b.txt --fast
refused 2 'needs a value' solve A.mtx b.txt -o
refused 2 'given twice' solve A.mtx b.txt -o x -o y
refused 2 givens solve A.mtx b.txt --merge best
refused 2 --threads solve A.mtx b.txt -t -1
refused 2 --memory-limit solve A.mtx b.txt --memory-limit 5X
refused 2 colour solve A.mtx b.txt --set colour=red
refused 2 'one of them' solve A.mtx b.txt -w b.txt --covariance A.mtx
refused 2 'standard input' solve - -
refused 2 'not an option of convert' convert A.mtx --refine
refused 2 'would be overwritten' solve A.mtx b.txt -o ./b.txt
refused 2 'two outputs' solve A.mtx b.txt -o x --residuals ./x

long_problem 3000 12
refused 3 'needs at least' solve long.mtx long.txt --memory-limit 100K --spool . -o x.mtx
# Each amount named is a lower bound, so following them ends at the least limit that will do.
limit=10240
while ! "$ROWMERGE" solve long.mtx long.txt -t 1 --memory-limit "$limit" -o x.mtx 2>err; do
    named=$(sed -n 's/.*needs \(at least \)\{0,1\}\([0-9]*\) bytes.*/\2/p' err)
    ((named > limit)) || fail "a limit of $limit is refused for a need of $named"
    limit=$named
done
refused 3 limit solve long.mtx long.txt -t 1 --memory-limit $((limit - 1)) -o x.mtx
rm x.mtx

# The solution, 1e600, is no double.
lines tiny.txt 1e-300
lines huge.txt 1e300
refused 4 error solve tiny.txt huge.txt -o x.mtx
