/* Whole reads and writes on file descriptors. These return 0 or an errno value. */
#ifndef RM_DESCRIPTOR_H
#define RM_DESCRIPTOR_H

#include <stddef.h>

/* Gives fewer than `room` bytes only at the end of the file. */
int rm_descriptor_read(int descriptor, void *bytes, size_t room, size_t *count);
int rm_descriptor_write(int descriptor, const void *bytes, size_t count);

#endif
