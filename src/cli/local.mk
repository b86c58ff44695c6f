bin_PROGRAMS += rowmerge
# The command uses the public header alone: the shared library exports nothing else.
rowmerge_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir)/include -I$(top_srcdir)/src
rowmerge_LDADD = librowmerge.la -lm
rowmerge_SOURCES = \
  src/cli/input/build.c \
  src/cli/input/build.h \
  src/cli/input/inputs.c \
  src/cli/input/inputs.h \
  src/cli/limit.c \
  src/cli/limit.h \
  src/cli/main.c \
  src/cli/output/outputs.c \
  src/cli/output/outputs.h \
  src/cli/output/report.c \
  src/cli/output/results.c \
  src/cli/output/results.h \
  src/cli/output/summary.c \
  src/cli/output/target.c \
  src/cli/output/target.h \
  src/cli/process/progress.c \
  src/cli/process/progress.h \
  src/cli/process/say.c \
  src/cli/process/say.h \
  src/cli/process/signals.c \
  src/cli/process/signals.h \
  src/cli/request/help.c \
  src/cli/request/request.c \
  src/cli/request/request.h \
  src/cli/request/settings.c \
  src/cli/request/settings.h \
  src/cli/run.c \
  src/cli/run.h \
  src/cli/solve.c \
  src/cli/solve.h
