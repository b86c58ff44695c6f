if WITH_MPI
include_HEADERS += include/rowmerge_mpi.h
pkgconfig_DATA += src/mpi/rowmerge-mpi.pc

# It calls the public functions of librowmerge alone, and has its own copy of blocks/datum.c.
lib_LTLIBRARIES += librowmerge_mpi.la
librowmerge_mpi_la_CPPFLAGS = $(AM_CPPFLAGS) $(MPI_CFLAGS)
librowmerge_mpi_la_LIBADD = librowmerge.la $(MPI_LIBS) -lm
librowmerge_mpi_la_LDFLAGS = $(AM_LDFLAGS) -version-info 0:0:0 -no-undefined -export-symbols-regex '^rowmerge_mpi_'
librowmerge_mpi_la_SOURCES = \
  src/blocks/datum.c \
  src/mpi/handle.c \
  src/mpi/handle.h \
  src/mpi/leaf.c \
  src/mpi/results.c \
  src/mpi/rows.c \
  src/mpi/rows.h \
  src/mpi/share.c \
  src/mpi/solve.c \
  src/mpi/statistics.c \
  src/mpi/team.c \
  src/mpi/team.h \
  src/mpi/tree.c \
  src/mpi/tree.h
endif
