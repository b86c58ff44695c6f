#!/usr/bin/env bash
# Adjusts a levelling network of four points with the rowmerge command.
set -euo pipefail
data=$(dirname "${BASH_SOURCE[0]}")/levelling

"${ROWMERGE:-rowmerge}" solve "$data/A.mtx" "$data/b.csv" --weights "$data/weights.csv"
