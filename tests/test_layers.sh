#!/usr/bin/env bash
# A folder of src/ includes only those listed before it, and reaches them through the headers at their top.
set -euo pipefail
cd "${top_srcdir:?}/src"

allowed='' status=0
for folder in base problem analyze factor solve update statistics blocks io fit api; do
    if grep -rnE '^#include "[a-z]+/' "$folder" | grep -vE "#include \"($folder/.*$allowed)\""; then
        status=1
    fi
    allowed+="|$folder/[a-z_]+\\.h"
done
exit $status
