#include "cli/request/request.h"

#include <stdio.h>

static const char *const sections[] = {
    "Usage: rowmerge solve A [b] [options]        solve A x ~ b by least squares\n"
    "       rowmerge resume CHECKPOINT [options]  go on with a saved run\n"
    "       rowmerge convert FILE [-o FILE]       any matrix file to Matrix Market\n"
    "       rowmerge info                         version, processor and kernels\n"
    "\n"
    "x meets the constraints C x = d as well as they can be met, then minimises the\n"
    "weighted squares of A x - b, and then has the least norm. Any shape and rank\n"
    "will do. b may be left out when the file of A holds one.\n"
    "\n"
    "Files are Matrix Market, Harwell-Boeing, Rutherford-Boeing, or plain or CSV\n"
    "tables, gzipped or not. '-' is standard input or output.\n",

    "\nInput:\n"
    "  -w, --weights FILE            1/sigma^2 for each row of A\n"
    "      --covariance FILE         block-diagonal covariance of b, in their place\n"
    "  -C, --constraints FILE        the matrix C\n"
    "  -d, --constraint-rhs FILE     d; one column serves every column of b\n"
    "      --constraint-weights FILE one for each row of C\n"
    "      --datum FILE              0 or 1 for each unknown: the norm is first\n"
    "                                minimised over those marked 1\n"
    "      --labels FILE             a whole number for each row of A; rows are\n"
    "                                merged in the order of their labels\n"
    "      --column-order FILE       the unknowns, in the order of elimination\n",

    "\nOutput (Matrix Market arrays; CSV when the name ends in .csv):\n"
    "  -o, --output FILE             x; standard output by default\n"
    "      --residuals FILE          A x - b\n"
    "      --null-space FILE         an orthonormal basis of the null space\n"
    "      --variances FILE          the diagonal of x's cofactor matrix\n"
    "      --redundancy FILE         each equation's redundancy number\n"
    "      --standardised-residuals FILE\n"
    "                                each residual over its standard deviation\n"
    "      --report FILE             sizes, ranks, norms, times and memory, as JSON\n"
    "      --trace FILE              the factorization's tasks, for Perfetto\n"
    "  -q, --quiet                   print only notes, warnings and errors\n",

    "\nMethod (the first choice is the default):\n"
    "  -t, --threads N               one for each core by default\n"
    "      --bind none|close|spread  how threads are tied to cores\n"
    "      --reproducible            the same bits for any thread count (always so)\n"
    "      --merge auto|givens|householder\n"
    "      --isa auto|generic|avx2|avx512\n"
    "      --ordering auto|amd|nd|natural\n"
    "      --row-order auto|input|label|count|weight\n"
    "      --dense-rows auto|none|K  rows with more than K entries are dense\n"
    "      --tolerance T             relative threshold for the rank\n"
    "      --absolute-tolerance T    a pivot this small counts as zero\n"
    "      --refine                  refine x in extended precision\n"
    "      --set KEY=VALUE           any option of the library\n",

    "\nLong runs:\n"
    "      --checkpoint FILE         save after each stage, for 'rowmerge resume'\n"
    "      --spool DIR               keep the rows on disk, not in memory\n"
    "      --memory-limit SIZE       such as 500M or 8G\n"
    "\n"
    "  -h, --help                    this text\n"
    "  -V, --version                 the version\n",

    "\nExamples:\n"
    "  rowmerge solve A.mtx b.mtx -o x.mtx\n"
    "  rowmerge solve well1033.rra --report report.json\n"
    "  rowmerge solve A.csv b.csv -w w.csv -o x.csv --variances q.csv\n"
    "  rowmerge solve A.mtx.gz b.mtx -C C.mtx -d d.mtx --checkpoint job.rmc -o x.mtx\n"
    "  rowmerge resume job.rmc -o x.mtx --redundancy r.mtx\n"
    "  xzcat A.rb.xz | rowmerge convert - > A.mtx\n"
    "\n"
    "Exit status: 0 solved, perhaps with warnings; 1 bad input; 2 bad usage; 3 out of\n"
    "memory or disk; 4 no trustworthy answer. A run that fails writes no output.\n",
};

void cli_print_help(void)
{
    for (size_t k = 0; k < sizeof sections / sizeof *sections; k++)
        (void)fputs(sections[k], stdout);
}
