dist_man_MANS += docs/man/rowmerge.1 docs/man/rowmerge.3
EXTRA_DIST += docs/man/rowmerge-mpi.1
if WITH_MPI
man_MANS = docs/man/rowmerge-mpi.1
endif
