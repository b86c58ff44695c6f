EXTRA_PROGRAMS += perf/kernels
perf_kernels_SOURCES = perf/kernels.c
perf_kernels_LDADD = librowmerge_core.la
CLEANFILES += perf/kernels$(EXEEXT)
