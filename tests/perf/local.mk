EXTRA_DIST += tests/perf/test_taskgraph.py

if WITH_PYTHON
TESTS += tests/perf/test_taskgraph.py
endif
