librowmerge_core_la_SOURCES += src/factor/merge.c src/factor/merge.h
