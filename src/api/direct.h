/* The factor of the rows themselves, for the calls that need R or the null space. */
#ifndef RM_DIRECT_H
#define RM_DIRECT_H

#include "api/handle.h"

/* After rowmerge_factor. A wide problem is factored for this on the first call; see solve/driver.c. */
static inline int rm_handle_direct(const rowmerge_problem *problem, const rm_solver **solver)
{
    const rm_context context = rm_handle_context(problem, false);
    *solver = problem->solver;
    return rm_solver_direct(&context, rm_handle_setup(problem), solver);
}

#endif
