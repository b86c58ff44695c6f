librowmerge_core_la_SOURCES += \
  src/blocks/block.c \
  src/blocks/block.h \
  src/blocks/complement.c \
  src/blocks/complement.h \
  src/blocks/datum.c \
  src/blocks/datum.h \
  src/blocks/list.c \
  src/blocks/list.h \
  src/blocks/names.c \
  src/blocks/pack.c \
  src/blocks/piece.h \
  src/blocks/reduce.c \
  src/blocks/reduce.h \
  src/blocks/stretch.c \
  src/blocks/stretch.h \
  src/blocks/substitute.c \
  src/blocks/substitute.h
