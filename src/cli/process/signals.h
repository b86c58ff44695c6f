/* Stopping cleanly on Ctrl-C, SIGTERM, SIGHUP and a broken pipe. */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

#include <stdbool.h>

/* From now on such a signal removes the temporary files and ends the process. A file size limit becomes a
 * failed write. */
void cli_signals_install(void);

/* While signals are deferred, one is only noted, so that the library can wind down. If the user insists, a
 * second later, the process ends at once. */
void cli_signals_defer(bool defer);
bool cli_signals_pending(void);
/* Ends the process by the signal that was noted, as its parent expects. */
void cli_signals_deliver(void);

/* Names the temporary file to remove in a slot, or none by NULL. */
enum { CLI_SPARE_SLOT = 63, CLI_GUARD_SLOTS };
void cli_signals_guard(int slot, const char *path);

#endif
