#!/usr/bin/env bash
# Today's header agrees with every release's. C allows a macro, a type or a function to be declared twice only
# if both declarations say the same, so the compiler is the judge.
set -euo pipefail
read -ra compiler <<<"${CC:-cc}"

for kept in "${top_srcdir:?}"/tests/release/*/rowmerge.h; do
    echo "$kept"
    {
        echo '#include <rowmerge.h>'
        sed -nE 's/^#define (ROWMERGE_\w+) .*/#ifndef \1\n#error \1 is gone\n#endif/p' "$kept"
        sed -nE 's/^ROWMERGE_API [^(]*\b(rowmerge_\w+)\(.*/_Static_assert(sizeof \&\1, "");/p' "$kept"
        sed -nE 's/^typedef [^(]*[ *](rowmerge_\w+)[;)].*/extern \1 *has_\1;/p
                 s/^typedef [^(]*\(\*(rowmerge_\w+)\).*/extern \1 *has_\1;/p' "$kept"
        printf '#undef %s\n' ROWMERGE_H ROWMERGE_VERSION ROWMERGE_API
        cat "$kept"
    } | "${compiler[@]}" -std=c11 -Werror -fsyntax-only -I"$top_srcdir/include" -x c -
done
