#!/usr/bin/env bash
# Names, the options for tables, and the memory limit on reading.
# shellcheck source=tests/cli/common.sh
source "${top_srcdir:?}/tests/cli/common.sh"

# Names come from the tables, show wherever a row or an unknown does, and outlast a checkpoint.
lines A.csv ,east,north,=up L1,1,0,0 L2,1,0,0 '"L""3",1,0,0' L4,0,1,0
lines b.csv 1 1 7 2
lines C.csv ,east,north,=up fix,0,1,0 again,0,1,0
lines d.csv 2 2
exits 0 solve A.csv b.csv -o x.csv --redundancy r.csv --report report.json --checkpoint job
lines expected '"","x"' '"east",3' '"north",2' "\"'=up\",0"
sed -i 's/,3.0000000000000[0-9]*$/,3/; s/,2.9999999999999[0-9]*$/,3/' x.csv
same x.csv expected
has r.csv '"L""3",0.6666'
has err 'in row 3 (L"3)'
has err 'cannot show, in row 4 (L4)'
has report.json 'undetermined unknowns: 3 (=up)'
exits 0 resume job --redundancy again.csv
same r.csv again.csv
has err '3 (=up)'
exits 0 resume job -o x.csv --plain-csv
near "$(tr '\n' ' ' <x.csv)" '3 2 0'
exits 0 solve A.csv b.csv -C C.csv -d d.csv
has err 'implied by the others: 1 (fix), 2 (again)'
exits 0 convert A.csv -o copy.csv
exits 0 convert copy.csv -o again.csv
same copy.csv again.csv
has copy.csv "\"north\",\"'=up\""

# So they do in a fit.
lines gaps.csv 1 NA 7 2
exits 0 solve A.csv gaps.csv --missing --checkpoint job
exits 0 resume job
has err 'undetermined unknowns: 3 (=up)'
exits 0 solve A.csv b.csv --snoop 0.01
grep -A 1 Rejected err >rejected
has rejected 'in row'
has rejected ' (L'
refused 1 'unknown 1 (east) has the lower bound' solve A.csv b.csv --lower 1 --upper 0

# Or from files, which win; or from b.
lines unknowns e n 'u "\ p'
lines rows a b c d
exits 0 solve A.csv b.csv --names unknowns --row-names rows --residuals v.csv --report report.json
has report.json '3 (u \u0022\u005c p)'
has v.csv '"d",'
refused 1 'one name for each of the 3 columns' solve A.csv b.csv --names d.csv
lines named.csv ,b P,1 Q,2 R,6
exits 0 solve A.mtx named.csv --residuals v.csv
has v.csv '"R",'

# Rows in another order get a warning, which the report has too, as valid UTF-8 whatever the file is called.
lines $'b\xff.csv' ,b L2,1 L1,1 L3,7 L4,2
exits 0 solve A.csv $'b\xff.csv' --report report.json
has report.json 'b\ufffd.csv: name 1 is \u0022L2\u0022, but in A.csv it is \u0022L1\u0022'

# An ambiguous table's warning names the flag that settles it, for one file or for all.
lines numbered.csv 0,1.0 1,2.0 2,6.0
exits 0 solve A.mtx numbered.csv -q
has err 'warning: numbered.csv: the first column was read as values'
has err '--name-column numbered.csv=yes|no'
exits 0 solve A.mtx numbered.csv -q --name-column numbered.csv=yes
holds out 2 1 2 3
[[ ! -s err ]] || fail "a settled table is still remarked on"
lines triplets '1 1 1' '2 2 1' '3 1 1' '3 2 1'
lines fixed '1 1 1'
lines one 1
exits 0 solve triplets b.txt -C fixed -d one --triplets yes
holds out 2 1 1 3.5
refused 2 'no input has that name' solve A.mtx b.txt --header c.txt=yes
refused 2 "takes yes|no, not 'maybe'" solve A.mtx b.txt --header maybe
lines gap.txt 1 '' 6
refused 1 'gap.txt, line 2' solve A.mtx gap.txt

# The limit covers what a small file claims, the readers and the command's own arrays.
sparse wide.mtx '1 7000000 1' '1 1 1'
sparse tall.mtx '7000000 1 1' '1 1 1'
sparse sides.mtx '3 5000000 1' '1 1 1'
refused 3 'needs at least' solve wide.mtx one --memory-limit 30M
refused 3 'tall.mtx: the problem needs at least' convert tall.mtx --memory-limit 30M
refused 3 'needs at least 120' solve A.mtx sides.mtx --memory-limit 30M
