librowmerge_core_la_SOURCES += \
  src/update/factor_update.h \
  src/update/pending.c \
  src/update/rotate/admit.c \
  src/update/rotate/factor_update.c \
  src/update/rotate/reshape.c \
  src/update/rotate/rotate.c \
  src/update/rotate/route.c \
  src/update/rotate/visit.h \
  src/update/rotate/visits.c \
  src/update/update.c \
  src/update/update.h
