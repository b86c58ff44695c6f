#!/bin/bash
# The command gives the right answers, with every option.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

exits 0 --help
has out Examples
exits 0 solve --help
exits 0 --version
has out rowmerge
exits 0 info
has out 'BLIS kernels'
! grep -qF ' 0 KiB' out || fail 'a cache of unknown size is shown as empty'

exits 0 solve A.mtx b.txt --residuals r.mtx --report report.json
holds out 2 1 2 3
holds r.mtx 3 1 1 1 -1
has err '3 equations, 2 unknowns'
near "$(figure rows) $(figure columns) $(figure rank) $(figure degrees_of_freedom)" '3 2 2 1'
near "$(figure residual_norm) $(figure sigma0)" '1.7320508075688772 1.7320508075688772'
for key in constraints dense_rows constraint_rank constraint_residual_norm condition nnz_r flops givens_share threads isa \
    blis_arch ordering predicted_bytes peak_bytes work_seconds critical_path_seconds idle_seconds read analyze \
    factor solve write; do
    [[ $(figure $key) =~ ^[0-9\"] ]] || fail "the report lacks $key"
done
cp out x.mtx

# Other formats and sources of the same problem.
lines A.csv 'x;y' '1,0;0' '0;1' '1;1'
exits 0 solve A.csv b.txt
same out x.mtx
has err 'taken as a header'
gzip <A.mtx >packed
exits 0 solve - b.txt -q <packed
same out x.mtx
[[ ! -s err ]] || fail "--quiet printed something"
lines A.rra title '4 1 1 1 1' 'RRA 3 2 4 0' '(3I2) (4I2) (4F4.1) (3F4.1)' 'F 1 0' ' 1 3 5' ' 1 3 2 3' \
    ' 1.0 1.0 1.0 1.0' ' 1.0 2.0 6.0'
exits 0 solve A.rra
same out x.mtx
lines row.csv 1,2,6
exits 0 solve A.mtx row.csv
same out x.mtx
sparse twice.mtx '3 2 5' '3 2 0.25' '1 1 1' '2 2 1' '3 1 1' '3 2 0.75'
exits 0 convert twice.mtx
same out A.mtx
exits 0 convert A.rra -o dense.CSV
[[ $(<dense.CSV) == $'1.0,0.0\n0,1\n1,1' ]] || fail "dense.CSV is wrong"

# CSV output reads back as b, also where its plainest spelling would be ambiguous.
lines identity.txt '1 0' '0 1'
for table in '1.234 5:2.345 25' '1 234.5:2 345.5' '0 1:1.5 2.5' '0 1 2:0.5 1.5 2.5'; do
    lines table.txt "${table%:*}e0" "${table#*:}"
    exits 0 convert table.txt -o table.csv
    exits 0 solve identity.txt table.txt -o direct.mtx
    exits 0 solve identity.txt table.csv
    same out direct.mtx
done

lines labels.txt 30 10 20
lines order.txt 2 1
for options in '-t 3 --bind close --reproducible' '--merge givens --isa generic' '--merge householder --refine' \
    '--ordering nd --row-order weight' '--dense-rows 1' '--tolerance 1e-9 --absolute-tolerance 1e-30' \
    '--labels labels.txt --column-order order.txt' '--set amalgamation=1' '--memory-limit 100M --spool .'; do
    # shellcheck disable=SC2086
    exits 0 solve A.mtx b.txt $options
    holds out 2 1 2 3
done

lines w.txt 1 1 0,25
exits 0 solve A.mtx b.txt -w w.txt
holds out 2 1 1.5 2.5

# One column of d serves both columns of b.
lines b2.txt '1 3' '2 0' '6 3'
lines C.txt '1 -1'
lines d.txt 1
exits 0 solve A.mtx b2.txt -C C.txt -d d.txt -o x.csv
near "$(tr ',\n' '  ' <x.csv)" '3 2 2 1'

lines C.txt '1 0' '1 0'
lines d.txt 0 4
lines v.txt 3 1
exits 0 solve A.mtx b.txt -C C.txt -d d.txt --constraint-weights v.txt
holds out 2 1 1 3.5
has err contradictory
lines d.txt 1 1
exits 0 solve A.mtx b.txt -C C.txt -d d.txt
has err redundant

# A rank defect. Without degrees of freedom there is no sigma0.
lines free.txt '-1 1'
lines two.txt 2
exits 0 solve free.txt two.txt --null-space null.mtx --report report.json
holds out 2 1 -1 1
near "$(tail -n +2 null.mtx | tr -d - | tr '\n' ' ')" '2 1 0.7071067811865476 0.7071067811865476'
has err undetermined
[[ $(figure sigma0) == null ]] || fail "sigma0 is not null"

sparse nothing.mtx '0 0 0'
sparse no_rhs.mtx '0 1 0'
exits 0 solve nothing.mtx no_rhs.mtx
holds out 0 1

exits 0 solve A.mtx b.txt --trace trace.json
has trace.json traceEvents

# A checkpoint holds all that is needed, and spooling changes no bit.
long_problem 3000 12
exits 0 solve long.mtx long.txt --checkpoint job -o long.x
exits 0 solve long.mtx long.txt --spool .
same out long.x
rm long.mtx long.txt
exits 0 resume job -t 3 --checkpoint job
same out long.x
head -c 1000 job >torn
refused 1 torn resume torn -o y.mtx
