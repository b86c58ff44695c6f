#!/usr/bin/env bash
# Whatever calls a function that only glibc has includes its stand-in, and the stand-ins work.
# shellcheck source=tests/host/common.sh
source "${top_srcdir:?}/tests/host/common.sh"

while read -r file; do
    grep -qF '#include "base/portable.h"' "$file" || fail "$file needs base/portable.h"
done < <(grep -rlE '\b(gettid|memrchr|mkostemp|strtod_l)\(' --include='*.c' "$top_srcdir/src")

"${cc[@]}" -D_GNU_SOURCE -I"$top_srcdir/src" -pthread -x c - -o stand_ins <<'C'
#include "base/portable.h"
int main(void)
{
    const char *text = "a,b,c";
    char name[] = "fileXXXXXX";
    const int file = mkostemp(name, O_CLOEXEC);
    return !(memrchr(text, ',', 5) == text + 3 && memrchr(text, 'a', 5) == text && !memrchr(text, 'c', 4) &&
             file >= 0 && fcntl(file, F_GETFD) == FD_CLOEXEC && gettid() != 0);
}
C
./stand_ins || fail 'a stand-in is wrong'
