librowmerge_core_la_SOURCES += \
  src/factor/merge.c src/factor/merge.h src/factor/merge_state.h \
  src/factor/merge_record.c \
  src/factor/merge_schedule.c \
  src/factor/merge_tiles.c src/factor/merge_tiles.h
