check_LTLIBRARIES += tests/support/libsupport.la
tests_support_libsupport_la_SOURCES = \
  tests/support/compare.c tests/support/compare.h \
  tests/support/context.h \
  tests/support/main.c tests/support/suite.h \
  tests/support/random.c tests/support/random.h

if !HAVE_CHECK
tests/support/compare.lo tests/support/main.lo: missing-check
.PHONY: missing-check
missing-check:
	@echo "The tests need Check 0.15 (on Debian: apt-get install check)." \
	  "Install it and run configure again." >&2; exit 1
endif
