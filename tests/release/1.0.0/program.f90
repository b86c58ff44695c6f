! A user's program for 1.0.0: a loop of three levelled heights that misses by 3, with the first held at 10.
program levelling
    use, intrinsic :: iso_c_binding
    use rowmerge
    implicit none
    integer, parameter :: long = c_int64_t
    integer(long), parameter :: start(4) = [1, 3, 5, 7], column(6) = [1, 2, 2, 3, 1, 3]
    real(c_double), parameter :: value(6) = [-1, 1, -1, 1, -1, 1], b(3) = [1, 2, 6]
    real(c_double) :: x(3), variances(3), chi_square
    integer(long) :: rank
    character(:), allocatable :: text
    type(c_ptr) :: problem

    call ok(rowmerge_lstsq(3_long, 3_long, 1_long, start, column, value, b, x=x, message=text))
    call near(3*x, [-7, -1, 8])

    call ok(rowmerge_create(3_long, 1_long, problem))
    call ok(rowmerge_set_text(problem, "ordering  ", "natural  "))
    call ok(rowmerge_add_csr(problem, ROWMERGE_EQUATION, 3_long, start, column, value, rhs=b))
    call ok(rowmerge_add_row(problem, ROWMERGE_CONSTRAINT, 1_long, [1_long], [1d0], [10d0], 1d0, 0_long))
    if (rowmerge_solve(problem) /= ROWMERGE_OUT_OF_SEQUENCE) error stop "solved without a factor"
    if (rowmerge_message(problem) == "") error stop "no message"
    call ok(rowmerge_analyze(problem))
    call ok(rowmerge_factor(problem))
    call ok(rowmerge_save(problem, "levelling.rmc"))
    call rowmerge_destroy(problem)
    if (c_associated(problem)) error stop "the handle is not null"

    call ok(rowmerge_create(0_long, 0_long, problem))
    call ok(rowmerge_load(problem, "levelling.rmc"))
    call ok(rowmerge_solve(problem, x))
    call near(x, [10, 12, 15])
    call ok(rowmerge_variances(problem, variances))
    call near(3*variances, [0, 2, 2])
    call ok(rowmerge_get_real(problem, "chi_square", chi_square))
    call ok(rowmerge_get_integer(problem, "rank", rank))
    call near([chi_square, real(rank, c_double)], [3, 3])
    call ok(rowmerge_get_text(problem, "ordering", text))
    if (text /= "natural") error stop "the ordering"
    if (rowmerge_figure_key(1_long) /= "rows") error stop "the first figure"

    call ok(rowmerge_withdraw_rows(problem, ROWMERGE_EQUATION, 1_long, [3_long]))
    call ok(rowmerge_update(problem))
    call ok(rowmerge_solve(problem, x))
    call near(x, [10, 11, 13])
    call rowmerge_destroy(problem)

contains

    subroutine ok(status)
        integer(c_int), intent(in) :: status
        if (status /= ROWMERGE_SUCCESS) error stop "a call failed"
    end subroutine

    subroutine near(found, right)
        real(c_double), intent(in) :: found(:)
        integer, intent(in) :: right(:)
        if (all(abs(found - right) <= 1d-13)) return
        print *, found, "should be", right
        error stop
    end subroutine
end program
