#!/usr/bin/env bash
# reduce, combine and the way back, on a levelled ring a-b-c-d-e-f in three campaigns. The height of a is
# observed as 10, and the ring's misclosure of 0.6 is shared equally among its six steps.
# shellcheck source=tests/cli/common.sh
source "${top_srcdir:?}/tests/cli/common.sh"

lines 1.csv a,b,c -1,1,0 0,-1,1 1,0,0
lines 2.csv e,d,c 0,1,-1 1,-1,0
lines 3.csv e,f,a -1,1,0 0,-1,1
lines 1.txt 1.1 1.1 10
lines 2.txt 1.1 1.1
lines 3.txt 1.1 -4.9
lines junction a c e
for k in 1 2 3; do
    exits 0 reduce $k.csv $k.txt --junction junction -o $k.rmb
done
has err '2 junction unknowns, rank 1 eliminated'
exits 0 combine 1.rmb 2.rmb 3.rmb -o x.mtx --variances q.mtx --unknowns names --report report.json --complements
holds x.mtx 3 1 10 12 14
holds q.mtx 3 1 1 2.333333333333 2.333333333333
same names junction
near "$(figure whole_rank) $(figure degrees_of_freedom) $(figure sigma0)" '6 1 0.244948974278'

way_back() {
    exits 0 solve 2.csv 2.txt --complement 2.rmb.complement -o x.mtx --residuals v.mtx --variances q.mtx \
        --redundancy r.mtx --checkpoint job --report report.json
    holds x.mtx 3 1 14 13 12
    holds v.mtx 2 1 -0.1 -0.1
    holds q.mtx 3 1 2.333333333333 2.5 2.333333333333
    holds r.mtx 2 1 0.166666666667 0.166666666667
    near "$(figure whole_rank) $(figure degrees_of_freedom) $(figure sigma0)" '6 1 0.244948974278'
}
way_back
exits 0 resume job --residuals again.mtx
same v.mtx again.mtx

# Nested, with the block of version 1 that the fuzzer starts from.
lines outer a e
rm ./*.complement
exits 0 combine 1.rmb 2.rmb --junction outer -o 12.rmb
cp "$top_srcdir/tests/fuzz/seeds/block/version1.rmb" 3.rmb
exits 0 combine 12.rmb 3.rmb --complements
exits 0 combine 1.rmb 2.rmb --complement 12.rmb.complement --complements
way_back

# Unknowns without names go by their numbers.
sparse N1.mtx '2 12 3' '1 2 1' '2 2 -1' '2 10 1'
sparse N2.mtx '2 12 4' '1 10 -1' '1 9 1' '2 9 -1' '2 12 1'
lines numbers 10 9
exits 0 reduce N1.mtx 2.txt --junction numbers -o N1.rmb
exits 0 reduce N2.mtx 2.txt --junction numbers -o N2.rmb
exits 0 combine N1.rmb N2.rmb -o x.mtx --complements
holds x.mtx 2 1 3.3 2.2
exits 0 solve N2.mtx 2.txt --complement N2.rmb.complement -o x.mtx
holds x.mtx 12 1 0 0 0 0 0 0 0 0 3.3 2.2 0 4.4

lines short a
exits 0 reduce 1.csv 1.txt --junction short -o short.rmb
refused 1 'eliminated' combine short.rmb 2.rmb
refused 1 'eliminated' combine 1.rmb 1.rmb
refused 1 'is a complement' combine 1.rmb.complement
refused 1 'not a complement' solve 1.csv 1.txt --complement 1.rmb
refused 1 "the unknown 'e'" solve 1.csv 1.txt --complement 2.rmb.complement
refused 1 'block file' combine job
refused 2 'needs --junction' reduce 1.csv 1.txt -o B
refused 2 'regular file' reduce 1.csv 1.txt --junction junction
refused 2 '--variances needs a solution' combine 1.rmb --junction junction -o B --variances q
refused 1 'with blocks' combine 1.rmb 2.rmb --lower 0
