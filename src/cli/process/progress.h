/* The clock, and the progress bar that a terminal shows during a long run. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <stdbool.h>

double cli_now(void);
/* The seconds since `*mark`, which becomes now. */
double cli_lap(double *mark);

/* Turns the bar on, if standard error is a terminal. */
void cli_progress_start(void);
/* The library's callback. It cancels the call when a signal is pending. */
int cli_progress_report(void *data, const char *stage, double fraction);
/* Hides the bar, so that other text can be printed: until the next report, or for good. */
void cli_progress_clear(void);
void cli_progress_stop(void);
/* Only wipes it, which a signal handler may do. */
void cli_progress_wipe(void);

#endif
