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
