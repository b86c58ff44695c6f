/* Limits on processes, on a container's tasks or on address space can all refuse a thread. Only a try tells.
 */
#ifndef RM_HEADROOM_H
#define RM_HEADROOM_H

/* How many of `wanted` more threads, with the stacks that OpenMP gives them, can exist at once just now. */
int rm_thread_headroom(int wanted);

#endif
