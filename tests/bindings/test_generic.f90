! The module rowmerge_generic, on the heights of two points: x1 = 10, x2 - x1 = 2 and x2 = 12.3.
program test_generic
    use rowmerge_generic
    implicit none

    integer, parameter :: dp = c_double, long = c_int64_t
    integer, parameter :: start(4) = [1, 2, 4, 5], row(4) = [1, 2, 2, 3], column(4) = [1, 1, 2, 2]
    real(dp), parameter :: value(4) = [1, -1, 1, 1], b(3) = [10.0_dp, 2.0_dp, 12.3_dp]
    real(dp), parameter :: heights(2) = [10.1_dp, 12.2_dp]

    call test_drivers()
    call test_complex_driver()
    call test_ways_to_give_rows()
    call test_changes()

contains

    subroutine expect(holds, what)
        logical, intent(in) :: holds
        character(*), intent(in) :: what
        if (.not. holds) error stop "failed: "//what
    end subroutine

    subroutine ok(status)
        integer(c_int), intent(in) :: status
        call expect(status == ROWMERGE_SUCCESS, rowmerge_status_text(status))
    end subroutine

    subroutine solves_to(problem, expected, what)
        type(c_ptr), intent(in) :: problem
        real(dp), intent(in) :: expected(2)
        character(*), intent(in) :: what
        real(dp) :: x(2)
        call ok(rowmerge_analyze(problem))
        call ok(rowmerge_factor(problem))
        call ok(rowmerge_solve(problem, x))
        call expect(all(abs(x - expected) <= 1e-12_dp), what)
    end subroutine

    subroutine test_drivers()
        real(dp) :: x(2), both(2, 2), sides(6, 2), residuals(3)
        character(:), allocatable :: message
        integer :: rank
        call ok(rowmerge_lstsq(3, 2, 1, start, column, value, b, x=x, residuals=residuals, rank=rank))
        call expect(all(abs(x - heights) <= 1e-12_dp) .and. rank == 2, "default integers")
        call expect(all(abs(residuals - [0.1_dp, 0.1_dp, -0.1_dp]) <= 1e-12_dp), "residuals")
        sides = 0
        sides(::2, 2) = b
        call ok(rowmerge_lstsq(3_long, 2_long, 2_long, int(start, long), int(column, long), value, sides(::2, :), &
                               x=both))
        call expect(all(abs(both(:, 2) - heights) <= 1e-12_dp), "long integers, and a section of rank 2")
        call expect(rowmerge_lstsq(3, 2, 1, start, column - 1, value, b, x=x, message=message) &
                    == ROWMERGE_BAD_INPUT, "an index of 0 is refused")
        call expect(index(message, "equation 1 has the column 0") > 0, message)
    end subroutine

    subroutine test_complex_driver()
        complex(dp), parameter :: z = (1, 2), w = (3, -1)
        complex(dp) :: x(2)
        integer :: rank
        call ok(rowmerge_lstsq(3, 2, 1, start, column, z*value, w*b, x=x, rank=rank))
        call expect(all(abs(x - w/z*heights) <= 1e-12_dp) .and. rank == 2, "complex")
    end subroutine

    subroutine test_ways_to_give_rows()
        type(c_ptr) :: problem
        integer :: way, i
        do way = 1, 4
            call ok(rowmerge_create(2, 1, problem))
            select case (way)
            case (1)
                call ok(rowmerge_add_csr(problem, ROWMERGE_EQUATION, 3, start, column, value, b))
            case (2)
                call ok(rowmerge_add_csc(problem, ROWMERGE_EQUATION, 3, [1, 3, 5], row, value, b))
            case (3)
                call ok(rowmerge_add_triplets(problem, ROWMERGE_EQUATION, 3, 4, row, column, value))
                call ok(rowmerge_set_rhs(problem, ROWMERGE_EQUATION, b))
            case default
                do i = 1, 3
                    call ok(rowmerge_add_row(problem, ROWMERGE_EQUATION, start(i + 1) - start(i), &
                                             column(start(i):), value(start(i):), b(i), 1.0_dp, 0))
                end do
            end select
            call solves_to(problem, heights, "giving rows")
            call rowmerge_destroy(problem)
        end do
    end subroutine

    subroutine test_changes()
        type(c_ptr) :: problem
        real(dp) :: block(2, 2), entry(1)
        call ok(rowmerge_create(2, 1, problem))
        call ok(rowmerge_set_integer(problem, "threads", 1))
        call ok(rowmerge_add_csr(problem, ROWMERGE_EQUATION, 3, start, column, value, b))
        call ok(rowmerge_set_column_order(problem, [2, 1]))
        call ok(rowmerge_set_values_csr(problem, ROWMERGE_EQUATION, start, column, 2*value))
        call solves_to(problem, heights/2, "new values by rows")
        call ok(rowmerge_set_values_triplets(problem, ROWMERGE_EQUATION, 4, row, column, value))
        call ok(rowmerge_set_covariance(problem, 3, [1, 2, 3], [1, 2, 3], [3.0_dp, 3.0_dp, 3.0_dp]))
        call solves_to(problem, heights, "new values as triplets")
        call ok(rowmerge_cofactor_block(problem, 2, [1, 2], block))
        call ok(rowmerge_cofactors(problem, 1, [1], [2], entry))
        call expect(all(abs([block, entry] - [2, 1, 1, 2, 1]) <= 1e-12_dp), "cofactors")
        call ok(rowmerge_withdraw_rows(problem, ROWMERGE_EQUATION, 1, [3]))
        call solves_to(problem, [10.0_dp, 12.0_dp], "a withdrawn row")
        call rowmerge_destroy(problem)
    end subroutine
end program
