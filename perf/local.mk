# Built on request, by ./run bench.
perf_programs = perf/bundle perf/complex perf/kernels perf/peer perf/product perf/update
EXTRA_PROGRAMS += $(perf_programs)
CLEANFILES += $(perf_programs) perf/bundle_ceres perf/eigen

perf_bundle_SOURCES = perf/bundle.c perf/bundle.h
perf_bundle_LDADD = librowmerge.la -lm

perf_complex_SOURCES = perf/complex.c perf/packed.c perf/packed.h
perf_complex_LDADD = librowmerge.la -lm

perf_kernels_SOURCES = perf/kernels.c
perf_kernels_LDADD = librowmerge_core.la

perf_peer_SOURCES = perf/peer.c perf/packed.c perf/packed.h
perf_peer_CPPFLAGS = $(AM_CPPFLAGS) $(PEER_CPPFLAGS)
# Naming OpenBLAS puts it ahead of the system's libblas.so.3, whichever library that is.
PEER_LIBS = $(PEER_LDFLAGS) -lspqr -lcholmod -lopenblas -ldl
perf_peer_LDADD = $(PEER_LIBS)

perf_product_SOURCES = perf/product.c
perf_product_LDADD = librowmerge_core.la

perf_update_SOURCES = perf/update.c perf/packed.c perf/packed.h
perf_update_LDADD = librowmerge.la -lm

# Only these need C++, so configure does not look for a compiler.
PERF_CXX = c++ -std=c++17 -O3 -DNDEBUG -I$(top_srcdir)/include $(PEER_CPPFLAGS) `pkg-config --cflags eigen3`

perf/bundle_ceres: perf/bundle_ceres.cpp perf/bundle.h
	$(AM_V_GEN)$(MKDIR_P) perf && $(PERF_CXX) $< -lceres -lglog $(PEER_LIBS) -o $@

perf/eigen: perf/eigen.cpp perf/packed.$(OBJEXT) include/rowmerge_eigen.hpp librowmerge.la
	$(AM_V_GEN)$(PERF_CXX) $< perf/packed.$(OBJEXT) -L.libs -Wl,-rpath,'$(abs_builddir)/.libs' -lrowmerge \
	  $(PEER_LIBS) $(DEPENDENCY_LIBS) $(OPENMP_CFLAGS) -o $@

EXTRA_DIST += perf/bench.py perf/benchmark.py perf/bundle_ceres.cpp perf/columns.py perf/eigen.cpp perf/machine.py \
  perf/markdown.py perf/measure.py perf/networks.py perf/nist.py perf/options.py perf/parts perf/peers.py \
  perf/plots.py perf/problems.py perf/replay.py perf/simulation.py perf/sweep.py perf/taskgraph.py
