/* Lists of numbers written with a Fortran format such as (16I5) or (1P,5D16.9). */
#ifndef RM_FORTRAN_H
#define RM_FORTRAN_H

#include "io/text/text.h"

typedef struct {
    int per_line;
    int indent; /* columns skipped at the start of a line */
    int width;  /* of a field, the columns skipped before it included */
    int places; /* the d of Fw.d */
    int scale;  /* the k of kP */
} rm_fortran_format;

/* Takes the first parenthesised format off `rest`; false when there is none that is understood. */
bool rm_fortran_take_format(rm_slice *rest, rm_fortran_format *format);

/* A list starts on a fresh line. Set the first four members, and leave the others zero. */
typedef struct {
    rm_text *text;
    rm_fortran_format format;
    const char *what; /* the list's name, in the plural, for messages */
    int64_t left;     /* numbers still to be read */

    rm_slice rest;  /* of the current line */
    int on_line;    /* numbers left on it */
    bool by_blanks; /* its numbers stand apart, so their columns do not matter */
    bool remarked;  /* on a number without its decimal point */
    int last_width; /* the format's width if the last field had it, else 0 */
} rm_fortran_list;

/* The next number, which must lie between `least` and `most`. */
int rm_fortran_next_integer(rm_fortran_list *list, int64_t least, int64_t most, int64_t *value);
int rm_fortran_next_real(rm_fortran_list *list, double *value);

#endif
