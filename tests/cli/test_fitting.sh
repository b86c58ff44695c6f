#!/bin/bash
# The command's fits.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

exits 0 solve A.mtx b.txt --damp 1 --redundancy r.mtx --report report.json
holds out 2 1 1.625 2.125
near "$(figure rows) $(figure effective_degrees_of_freedom)" '3 1.75'

lines upper.txt inf 2
exits 0 solve A.mtx b.txt --upper upper.txt --active-bounds a.mtx --multipliers m.mtx --variances q.mtx --checkpoint saved
holds out 2 1 2.5 2
holds a.mtx 2 1 0 1
holds m.mtx 2 1 0 -1.5
holds q.mtx 2 1 0.5 0
has err '1 active'
mv out first.mtx
exits 0 resume saved --multipliers again.mtx
same out first.mtx
same m.mtx again.mtx
exits 0 solve A.mtx b.txt --upper upper.txt --start first.mtx
same out first.mtx
refused 1 'unknown 2 has the lower bound 3 and the upper bound 2' solve A.mtx b.txt --lower 3 --upper upper.txt
refused 1 'damping -1' solve A.mtx b.txt --damp -1

lines C.txt '1 1'
lines d.txt 3
exits 0 solve A.mtx b.txt -C C.txt -d d.txt --constraint-multipliers l.mtx
holds l.mtx 1 1 3

lines exact.txt 1 1 inf
exits 0 solve A.mtx b.txt --weights exact.txt
holds out 2 1 2.5 3.5

lines gaps.csv 1,1 2, 6,6
exits 0 solve A.mtx gaps.csv --missing
holds out 2 2 2 3 1 5
lines gap.txt 1 nan 6
lines zero.txt 1 0 1
exits 0 solve A.mtx gap.txt --weights zero.txt
holds out 2 1 1 5
refused 1 'gap.txt: row 2 has NaN' solve A.mtx gap.txt --weights b.txt

# Five readings of one unknown, the third a blunder.
lines ones.txt 1 1 1 1 1
lines readings.txt 1 1 13 1 1
exits 0 solve ones.txt readings.txt --robust huber:2 --final-weights w.mtx
holds out 1 1 1.5
holds w.mtx 5 1 1 1 0.173913043478261 1 1
exits 0 solve ones.txt readings.txt --snoop 3.29 --rejected list.mtx
holds out 1 1 1
holds list.mtx 1 3 3 1 -10.733126291999
has err 'in row 3'
refused 2 'huber, cauchy, tukey' solve ones.txt readings.txt --robust hampel
refused 2 'robust_threshold' solve ones.txt readings.txt --robust huber:-1
refused 2 'only one' solve ones.txt readings.txt --robust huber --snoop 3
