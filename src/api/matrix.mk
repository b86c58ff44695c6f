librowmerge_core_la_SOURCES += \
  src/api/matrix.c \
  src/api/matrix.h \
  src/api/matrix_add.c
