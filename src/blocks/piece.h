/* The scale of a dense row's pieces. A link's column has no size but theirs, so they are brought to the size of
 * the sparse rows. */
#ifndef RM_PIECE_H
#define RM_PIECE_H

#include "base/numbers.h"

/* An entry's size beside the largest that the sparse rows have in its column. */
static inline double rm_size_beside(double value, double largest)
{
    return largest > 0 ? fabs(value) / largest : value != 0;
}

/* The power of two to divide a row by, for the largest such size in it. */
static inline double rm_piece_divisor(double size)
{
    return size > 0 ? rm_power_of_two(rm_exponent(rm_smaller(rm_larger(size, 0x1p-200), 0x1p200))) : 1;
}

#endif
