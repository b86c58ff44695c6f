#!/bin/bash
# The command's statistics.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

exits 0 solve A.mtx b.txt --variances q.mtx --redundancy r.mtx --standardised-residuals s.mtx
holds q.mtx 2 1 0.666666666666667 0.666666666666667
holds r.mtx 3 1 0.333333333333333 0.333333333333333 0.333333333333333
holds s.mtx 3 1 1.732050807568877 1.732050807568877 -1.732050807568877
has err 'test passes'

# Four readings of x, the third a blunder, and one of y that nothing checks.
lines spur.txt '1 0' '1 0' '1 0' '1 0' '0 1'
lines readings.txt 1 1 13 1 5
exits 0 solve spur.txt readings.txt --redundancy r.mtx
holds r.mtx 5 1 0.75 0.75 0.75 0.75 0
has err '-10.4  in row 3'
has err 'cannot show, in row 5'
has err 'larger than the weights imply'

# With this covariance the misclosure of 3 goes to the rows as 1.5 : 1.5 : 3.
lines S.txt '1 0.5 0' '0.5 1 0' '0 0 3'
exits 0 solve A.mtx b.txt --covariance S.txt --residuals r.mtx
holds out 2 1 1.75 2.75
holds r.mtx 3 1 0.75 0.75 -1.5

lines free.txt '-1 1'
lines two.txt 2
lines datum.txt 1 0
exits 0 solve free.txt two.txt --datum datum.txt --variances q.mtx
holds out 2 1 0 2
holds q.mtx 2 1 0 1
has err 'belong to the chosen datum, the least norm over the marked unknowns'

# y - x is observed, and x + y is not.
lines F.txt '-1 1' '1 1'
exits 0 solve free.txt two.txt --datum datum.txt --functions F.txt --function-variances f.mtx --function-cofactors g.mtx
holds f.mtx 2 1 1 1
holds g.mtx 2 2 1 1 1 1
has err 'do not determine 1 of the 2 functions, first that in row 2'
lines F.txt '1 0' '0 1' '1 1' '1 -1'
exits 0 solve A.mtx b.txt --functions F.txt --function-cofactors g.mtx --function-block 2 --report report.json
holds g.mtx 4 2 0.666666666666667 -0.333333333333333 0.666666666666667 0 -0.333333333333333 0.666666666666667 0 2
near "$(figure log_determinant)" 1.09861228866811
refused 1 'which --function-block does not divide' solve A.mtx b.txt --functions F.txt --function-cofactors h.mtx --function-block 3
refused 2 'needs --functions' solve A.mtx b.txt --function-variances h.mtx

# At the power 0.5 the bias is the critical value over the root of the redundancy.
exits 0 solve A.mtx b.txt --residual-variances v.mtx --detectable-bias d.mtx --bias-effects e.mtx --test-level 0.05 --test-power 0.5
holds v.mtx 3 1 0.333333333333333 0.333333333333333 0.333333333333333
holds d.mtx 3 1 3.39475720222852 3.39475720222852 3.39475720222852
near "$(sed -n '3,4p;6,7p' e.mtx | tr '\n' ' ')" '2.26317146815235 2.26317146815235 1 2'
refused 2 'level < power' solve A.mtx b.txt --test-power 1

lines groups.txt 1 1 2 2 0
exits 0 solve spur.txt readings.txt --test-groups groups.txt --group-tests t.mtx
near "$(sed -n 2,6p t.mtx | tr '\n' ' ')" '2 3 2 2 36 108'
has err 'the worst is group 2'
lines groups.txt 1 1 1 1 2
exits 0 solve spur.txt readings.txt --checkpoint saved
exits 0 resume saved --groups groups.txt --group-redundancy r.mtx --variances q.mtx
holds r.mtx 2 1 3 0
holds q.mtx 2 1 9 1
has err 'group 1 times 36'
has err 'group 2 has no redundancy'
lines groups.txt 1 1 1.5 1 2
refused 1 'row 3 has the group 1.5' solve spur.txt readings.txt --groups groups.txt

lines y.txt 3 0
exits 0 solve A.mtx b.txt --apply solve-transposed --operand y.txt --product z.mtx
holds z.mtx 3 1 2 -1 1
exits 0 solve A.mtx b.txt --apply q-transposed --operand b.txt --product c.mtx
exits 0 solve A.mtx b.txt --apply q --operand c.mtx --product z.mtx
holds z.mtx 3 1 1 2 6

# A huge condition that comes from the rows' sizes is warned of, unless weights say that those are meant.
sparse uneven.mtx '3 2 4' '1 1 1' '2 2 1' '3 1 1e14' '3 2 1e14'
lines uneven.txt 1 2 6e14
lines stiff.txt 1 1 1e28
exits 0 solve uneven.mtx uneven.txt -o x.mtx
holds x.mtx 2 1 2.5 3.5
has err 'the rows differ widely in size'
sparse even.mtx '3 2 4' '1 1 1' '2 2 1' '3 1 1' '3 2 1'
lines even.txt 1 2 6
exits 0 solve even.mtx even.txt -w stiff.txt -o x.mtx --report report.json
holds x.mtx 2 1 2.5 3.5
has report.json '"warnings": []'
