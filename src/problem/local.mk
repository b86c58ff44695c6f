librowmerge_core_la_SOURCES += \
  src/problem/batch.c \
  src/problem/batch.h \
  src/problem/change.c \
  src/problem/covariance.c \
  src/problem/covariance.h \
  src/problem/covariance_entries.c \
  src/problem/decorrelate.c \
  src/problem/entries.c \
  src/problem/input.c \
  src/problem/input.h \
  src/problem/pass.c \
  src/problem/pass.h \
  src/problem/profile.c \
  src/problem/profile.h \
  src/problem/residuals.c \
  src/problem/residuals.h \
  src/problem/rows.h \
  src/problem/spool.c \
  src/problem/spool.h \
  src/problem/store.c \
  src/problem/store.h \
  src/problem/stream.c \
  src/problem/stream.h \
  src/problem/whitening.c \
  src/problem/whitening.h \
  src/problem/writer.c \
  src/problem/writer.h
