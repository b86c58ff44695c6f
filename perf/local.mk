# Built on request, by ./run bench.
EXTRA_PROGRAMS += perf/kernels perf/peer perf/update
CLEANFILES += perf/kernels perf/peer perf/update

perf_kernels_SOURCES = perf/kernels.c
perf_kernels_LDADD = librowmerge_core.la

perf_peer_SOURCES = perf/peer.c perf/packed.c perf/packed.h
# Naming OpenBLAS puts it ahead of the system's libblas.so.3, whichever library that is.
perf_peer_LDADD = -lspqr -lcholmod -lopenblas -ldl

perf_update_SOURCES = perf/update.c perf/packed.c perf/packed.h
perf_update_LDADD = librowmerge.la -lm

EXTRA_DIST += perf/bench.py perf/benchmark.py perf/columns.py perf/machine.py perf/markdown.py perf/measure.py \
  perf/networks.py perf/options.py perf/parts perf/peers.py perf/plots.py \
  perf/problems.py perf/replay.py perf/simulation.py perf/sweep.py perf/taskgraph.py
