/* Stopping cleanly on Ctrl-C, SIGTERM, SIGHUP and a broken pipe. */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

#include <stdbool.h>

/* From now on such a signal removes the temporary files and ends the process. A file size limit becomes a
 * failed write. */
void cli_signals_install(void);

/* While signals are deferred, one is only noted, so that the library can wind down. If that takes more than
 * half a second, the process ends with the line `parting`, which must last. NULL ends the deferral. */
void cli_signals_defer(const char *parting);
/* For a step that must not be cut: a signal is only noted, unless the user insists, a second later. */
void cli_signals_hold(void);
bool cli_signals_pending(void);
/* Ends the process by the signal that was noted, as its parent expects. */
void cli_signals_deliver(void);

/* Names the temporary file to remove in a slot, or none by NULL. */
enum { CLI_SPARE_SLOT = 63, CLI_GUARD_SLOTS };
void cli_signals_guard(int slot, const char *path);

#endif
