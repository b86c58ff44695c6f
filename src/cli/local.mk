# The commands use the public headers alone: the shared libraries export nothing else.
CLI_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir)/include -I$(top_srcdir)/src

bin_PROGRAMS += rowmerge
rowmerge_CPPFLAGS = $(CLI_CPPFLAGS)
rowmerge_SOURCES = src/cli/main.c
rowmerge_LDADD = src/cli/libcli.a librowmerge.la -lm -lpthread

if WITH_MPI
bin_PROGRAMS += rowmerge-mpi
rowmerge_mpi_CPPFLAGS = $(CLI_CPPFLAGS) $(MPI_CFLAGS)
rowmerge_mpi_SOURCES = src/cli/mpi/deal.c src/cli/mpi/job.h src/cli/mpi/main.c src/cli/mpi/results.c
rowmerge_mpi_LDADD = src/cli/libcli.a librowmerge_mpi.la librowmerge.la $(MPI_LIBS) -lm -lpthread
endif

noinst_LIBRARIES = src/cli/libcli.a
src_cli_libcli_a_CPPFLAGS = $(CLI_CPPFLAGS)
src_cli_libcli_a_SOURCES = \
  src/cli/blocks.c \
  src/cli/blocks.h \
  src/cli/commands/blocks.c \
  src/cli/commands/commands.h \
  src/cli/commands/convert.c \
  src/cli/commands/help.c \
  src/cli/commands/info.c \
  src/cli/commands/solve.c \
  src/cli/features/adjustment.c \
  src/cli/features/blocks.c \
  src/cli/features/features.h \
  src/cli/features/files.c \
  src/cli/features/fitting.c \
  src/cli/features/list.c \
  src/cli/features/method.c \
  src/cli/features/names.c \
  src/cli/features/operators.c \
  src/cli/features/rows.c \
  src/cli/features/run.c \
  src/cli/features/solution.c \
  src/cli/features/statistics.c \
  src/cli/features/unknowns.c \
  src/cli/features/variance_factors.c \
  src/cli/input/arrays.c \
  src/cli/input/arrays.h \
  src/cli/input/build.c \
  src/cli/input/build.h \
  src/cli/input/directory.c \
  src/cli/input/directory.h \
  src/cli/input/inputs.c \
  src/cli/input/inputs.h \
  src/cli/input/kept.c \
  src/cli/input/kept.h \
  src/cli/input/reader.c \
  src/cli/input/reader.h \
  src/cli/output/arrays.c \
  src/cli/output/arrays.h \
  src/cli/output/outputs.c \
  src/cli/output/outputs.h \
  src/cli/output/report.c \
  src/cli/output/report.h \
  src/cli/output/summary.c \
  src/cli/output/summary.h \
  src/cli/output/target.c \
  src/cli/output/target.h \
  src/cli/output/trace.c \
  src/cli/output/trace.h \
  src/cli/process/memory.c \
  src/cli/process/memory.h \
  src/cli/process/program.c \
  src/cli/process/progress.c \
  src/cli/process/progress.h \
  src/cli/process/say.c \
  src/cli/process/say.h \
  src/cli/process/signals.c \
  src/cli/process/signals.h \
  src/cli/request/flags.c \
  src/cli/request/flags.h \
  src/cli/request/parse.c \
  src/cli/request/program.h \
  src/cli/request/request.c \
  src/cli/request/request.h \
  src/cli/request/settings.c \
  src/cli/request/settings.h \
  src/cli/run.c \
  src/cli/run.h \
  src/cli/steps.c \
  src/cli/steps.h
