#!/bin/bash
# Outputs appear whole or not at all, wherever their names lead.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

exits 0 solve A.mtx b.txt -o x.mtx

no_leftovers() {
    [[ -z $(find . -name '.rowmerge*') ]] || fail "a temporary file was left"
}

# A link survives, even one to a file that does not exist yet, and so do a file's permissions.
mkdir folder
ln -s ../target folder/link
exits 0 solve A.mtx b.txt -o folder/link
[[ -L folder/link ]] || fail "the link was replaced"
same target x.mtx
chmod 640 target
exits 0 solve A.mtx b.txt -o folder/link
[[ $(stat -c %a target) == 640 ]] || fail "the permissions were lost"

# Descriptors are written in place.
echo first >log
"$ROWMERGE" solve A.mtx b.txt -q -o /dev/stdout >>log
same log <(echo first && cat x.mtx)
exits 0 solve A.mtx b.txt -o /dev/fd/3 --residuals /dev/null --report /dev/null 3>third
same third x.mtx
mkfifo pipe
cat pipe >piped &
exits 0 solve A.mtx b.txt -o pipe
wait $!
same piped x.mtx

# One output that fails keeps the others from appearing, and the old files stay.
echo old >kept
if [[ -w /dev/full ]]; then
    refused 3 /dev/full solve A.mtx b.txt -o kept --report report.json --residuals /dev/full
fi
long_problem 3000 12
(
    ulimit -f 8
    refused 3 r.mtx solve long.mtx long.txt -o kept --residuals r.mtx
    refused 3 'standard output' convert long.mtx
)
[[ $(<kept) == old ]] || fail "an old file was touched"

# A signal while the command waits for a pipe's reader removes what it has written so far.
"$ROWMERGE" solve A.mtx b.txt -o late.mtx --residuals pipe &
while [[ -z $(find . -name '.rowmerge*' -size +0) ]]; do
    kill -0 $! || fail "the command did not wait"
    sleep 0.05
done
kill -TERM $!
status=0
wait $! || status=$?
[[ $status == 143 && ! -e late.mtx ]] || fail "exit status $status after SIGTERM"
no_leftovers

# A closed standard error must not let messages run into the spool.
lines titled.txt height 1 2 6
"$ROWMERGE" solve A.mtx titled.txt --spool . -o closed.mtx <&- 2>&-
same closed.mtx x.mtx
