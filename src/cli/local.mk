bin_PROGRAMS += rowmerge
# The command sees the public header alone.
rowmerge_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir)/include
rowmerge_LDADD = librowmerge.la -lm
rowmerge_SOURCES = \
  src/cli/build.c \
  src/cli/help.c \
  src/cli/inputs.c \
  src/cli/inputs.h \
  src/cli/limit.c \
  src/cli/main.c \
  src/cli/outputs.c \
  src/cli/outputs.h \
  src/cli/progress.c \
  src/cli/progress.h \
  src/cli/report.c \
  src/cli/request.c \
  src/cli/request.h \
  src/cli/results.c \
  src/cli/run.c \
  src/cli/run.h \
  src/cli/say.c \
  src/cli/say.h \
  src/cli/settings.c \
  src/cli/signals.c \
  src/cli/signals.h \
  src/cli/summary.c \
  src/cli/target.c \
  src/cli/target.h
