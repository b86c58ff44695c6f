librowmerge_core_la_SOURCES += \
  src/io/checkpoint.c \
  src/io/checkpoint.h \
  src/io/checkpoint_bytes.c \
  src/io/checkpoint_bytes.h \
  src/io/checkpoint_factor.c \
  src/io/checkpoint_plan.c \
  src/io/checkpoint_rows.c \
  src/io/replacement.c \
  src/io/replacement.h \
  src/io/trace_file.c \
  src/io/trace_file.h
