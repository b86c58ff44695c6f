#!/usr/bin/env bash
# The tests of the threads again, under settings that the OpenMP runtime reads only when it starts.
set -eu
for setting in OMP_THREAD_LIMIT=2 OMP_DYNAMIC=true OMP_PROC_BIND=true; do
    env "$setting" OMP_WAIT_POLICY=passive "${top_builddir:?}/tests/api/test_threads"
done
