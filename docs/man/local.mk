dist_man_MANS += docs/man/rowmerge.1 docs/man/rowmerge.3
if WITH_MPI
dist_man_MANS += docs/man/rowmerge-mpi.1
endif
