/* The readers of the single formats. Each fills an empty file, and takes the text to its end. The `starts`
 * functions look at the file's first lines. */
#ifndef RM_FORMATS_H
#define RM_FORMATS_H

#include "io/read.h"
#include "io/text/text.h"

bool rm_market_starts(rm_slice lines);
int rm_market_read(rm_text *text, rm_matrix *matrix);

bool rm_boeing_starts(rm_slice lines);
int rm_boeing_read(rm_text *text, rm_matrix *matrix, rm_matrix *rhs);
/* Rutherford-Boeing's supplementary files, which hold vectors. */
bool rm_boeing_vectors_start(rm_slice lines);
int rm_boeing_read_vectors(rm_text *text, rm_matrix *matrix);

bool rm_octave_starts(rm_slice lines);
int rm_octave_read(rm_text *text, rm_matrix_file *file);

int rm_table_read(rm_text *text, rm_matrix_file *file);
/* One name a line, as the rows of a matrix without columns. */
int rm_name_list_read(rm_text *text, rm_matrix_file *file);

/* These read the text's source as bytes, and use the text for its options and messages alone. */
int rm_npy_read(rm_text *text, rm_matrix *matrix);
int rm_npz_read(rm_text *text, rm_matrix *matrix);

#endif
