dist_man_MANS += docs/man/rowmerge.1 docs/man/rowmerge.3
