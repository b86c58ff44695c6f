#!/usr/bin/env bash
# The command under absurd thread settings, under limits that refuse threads, and on a mock topology.
# shellcheck source=tests/host/common.sh
source "${top_srcdir:?}/tests/host/common.sh"
unset OMP_NUM_THREADS OMP_THREAD_LIMIT OMP_PROC_BIND OMP_PLACES
export OMP_WAIT_POLICY=passive

# Large enough for every stage to ask for threads.
awk 'BEGIN {
    print "%%MatrixMarket matrix coordinate real general"; print 40000, 8000, 120000
    for (i = 0; i < 40000; i++) {
        for (k = 0; k < 3; k++) print i + 1, (i + k * k * 9) % 8000 + 1, 1 + (i * i + 7 * k * i + k) % 11
        print i % 5 >"b.txt"
    }
}' >A.mtx
"${ROWMERGE:?}" solve A.mtx b.txt -t 1 -o expected.mtx 2>log

# solves LEAST MOST [ARGUMENT...]: to the same bits, on so many threads.
solves() {
    "$ROWMERGE" solve A.mtx b.txt -o x.mtx --report report.json "${@:3}" 2>log || fail "status $?: $(cat log)"
    cmp x.mtx expected.mtx || fail 'the solutions differ'
    local threads
    threads=$(sed -n 's/.*"threads": \([0-9]*\).*/\1/p' report.json | head -n 1)
    ((threads >= $1 && threads <= $2)) || fail "it ran on $threads threads"
}

OMP_NUM_THREADS=3 solves 3 3
OMP_NUM_THREADS=100000 solves 1 "$(nproc)"
OMP_STACKSIZE=' 999999999 g ' solves 1 1 -t 4
(
    ulimit -v $((8 << 20))
    OMP_STACKSIZE=2097152 solves 2 4 -t 16
)

# Processors 0 and 1 as the two threads of one core, in a machine of four cores.
if taskset -c 0,1 true 2>/dev/null && (($(taskset -c 0,1 nproc) == 2)); then
    export HWLOC_SYNTHETIC='package:2 core:2 pu:2' HWLOC_THISSYSTEM=1
    for bind in false true; do
        OMP_PROC_BIND=$bind prints 'packages 1, NUMA nodes 1, cores 1, hardware threads 2' \
            taskset -c 0,1 "$ROWMERGE" info
    done
fi
