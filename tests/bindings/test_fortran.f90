! The Fortran module, on the heights of two points: x1 = 10, x2 - x1 = 2 and x2 = 12.3.
module cases
    use rowmerge
    implicit none

    integer, parameter :: long = c_int64_t, dp = c_double
    integer(long), parameter :: start(4) = [1, 2, 4, 5], row(4) = [1, 2, 2, 3], column(4) = [1, 1, 2, 2]
    real(dp), parameter :: value(4) = [1, -1, 1, 1], b(3) = [10.0_dp, 2.0_dp, 12.3_dp]
    real(dp), parameter :: heights(2) = [10.1_dp, 12.2_dp]

    interface
        type(c_ptr) function malloc(bytes) bind(c)
            import
            integer(c_size_t), value :: bytes
        end function
        subroutine free(block) bind(c)
            import
            type(c_ptr), value :: block
        end subroutine
    end interface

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

    subroutine near(actual, expected, what)
        real(dp), intent(in) :: actual(:), expected(:)
        character(*), intent(in) :: what
        call expect(all(abs(actual - expected) <= 1e-12_dp), what)
    end subroutine

    function solution(problem) result(x)
        type(c_ptr), intent(in) :: problem
        real(dp) :: x(2)
        call ok(rowmerge_analyze(problem))
        call ok(rowmerge_factor(problem))
        call ok(rowmerge_solve(problem, x))
    end function

    type(c_ptr) function levelling() result(problem)
        call ok(rowmerge_create(2_long, 1_long, problem))
        call ok(rowmerge_add_csr(problem, ROWMERGE_EQUATION, 3_long, start, column, value, b))
    end function

    subroutine test_driver()
        real(dp) :: x(2)
        character(:), allocatable :: message
        call ok(rowmerge_lstsq(3_long, 2_long, 1_long, start, column, value, b, [1.0_dp, 1.0_dp, 0.0_dp], x))
        call near(x, [10.0_dp, 12.0_dp], "weights")
        call expect(rowmerge_lstsq(3_long, 2_long, 1_long, start, column - 1, value, b, x=x, message=message) &
                    == ROWMERGE_BAD_INPUT, "an index of 0 is refused")
        call expect(index(message, "column") > 0, message)
        call expect(rowmerge_lstsq(-1_long, 2_long, 1_long, start, column, value, b, x=x) == -1, "bad rows")
        call expect(rowmerge_lstsq(3_long, -1_long, 1_long, start, column, value, b, x=x) == -2, "bad columns")
    end subroutine

    subroutine test_names()
        character(*), parameter :: names = "east"//new_line("a")//"north"//new_line("a")
        type(c_ptr) :: problem, matrix
        integer(long) :: doubts
        integer :: unit
        open (newunit=unit, file="test_fortran.scratch", status="replace")
        write (unit, "(a)") "east,north", "1.5,0"
        flush (unit)
        call ok(rowmerge_matrix_create(matrix))
        call ok(rowmerge_matrix_set_progress(matrix))
        call ok(rowmerge_matrix_read(matrix, "test_fortran.scratch", ROWMERGE_EXPECT_MATRIX))
        close (unit, status="delete")
        call ok(rowmerge_matrix_get_integer(matrix, "doubts", doubts))
        call ok(rowmerge_create(2_long, 1_long, problem))
        call ok(rowmerge_set_names(problem, ROWMERGE_UNKNOWN, rowmerge_matrix_names(matrix, ROWMERGE_UNKNOWN)))
        call expect(doubts == 0, "no doubts")
        call expect(rowmerge_names(problem, ROWMERGE_UNKNOWN) == names, "names")
        call ok(rowmerge_set_names(problem, ROWMERGE_UNKNOWN))
        call expect(rowmerge_names(problem, ROWMERGE_UNKNOWN) == "", "no names")
        call rowmerge_matrix_destroy(matrix)
        call rowmerge_destroy(problem)
    end subroutine

    subroutine test_ways_to_give_rows()
        type(c_ptr) :: problem
        integer :: way
        do way = 1, 3
            call ok(rowmerge_create(2_long, 1_long, problem))
            select case (way)
            case (1)
                call ok(rowmerge_add_csc(problem, ROWMERGE_EQUATION, 3_long, [1_long, 3_long, 5_long], row, value, b))
            case (2)
                call ok(rowmerge_add_triplets(problem, ROWMERGE_EQUATION, 3_long, 4_long, row, column, value, b))
            case (3)
                call ok(rowmerge_stream_begin(problem, ROWMERGE_EQUATION, 3_long))
                call ok(rowmerge_stream_triplets(problem, 4_long, row, column, value))
                call ok(rowmerge_stream_end(problem, b))
            end select
            call near(solution(problem), heights, "rows in bulk")
            call rowmerge_destroy(problem)
        end do
    end subroutine

    subroutine test_statistics()
        type(c_ptr) :: problem
        real(dp) :: two(2), three(3), block(2, 2), sigma0
        problem = levelling()
        call near(solution(problem), heights, "x")
        call ok(rowmerge_residuals(problem, ROWMERGE_EQUATION, three))
        call near(three, [0.1_dp, 0.1_dp, -0.1_dp], "residuals")
        call ok(rowmerge_get_real(problem, "sigma0", sigma0))
        call ok(rowmerge_residual_norms(problem, ROWMERGE_EQUATION, two))
        call near([sigma0, two(1)], sqrt([0.03_dp, 0.03_dp]), "sigma0 and the residual norm")
        call ok(rowmerge_variances(problem, two))
        call near(3*two, [2.0_dp, 2.0_dp], "variances")
        call ok(rowmerge_cofactors(problem, 2_long, [1_long, 2_long], [2_long, 2_long], two))
        call near(3*two, [1.0_dp, 2.0_dp], "cofactors")
        call ok(rowmerge_cofactor_block(problem, 2_long, [2_long, 1_long], block))
        call near(3*block(:, 2), [1.0_dp, 2.0_dp], "a block of cofactors")
        call ok(rowmerge_redundancy(problem, three))
        call near(3*three, [1.0_dp, 1.0_dp, 1.0_dp], "redundancy")
        call ok(rowmerge_standardized_residuals(problem, three))
        call near(three, sqrt(3.0_dp)*[0.1_dp, 0.1_dp, -0.1_dp], "standardized residuals")
        call rowmerge_destroy(problem)
    end subroutine

    subroutine test_changes()
        type(c_ptr) :: problem
        real(dp) :: x(2)
        problem = levelling()
        call ok(rowmerge_set_values_csr(problem, ROWMERGE_EQUATION, start, column, 2*value))
        call near(solution(problem), heights/2, "new values")
        call ok(rowmerge_solve_for(problem, 1_long, 2*b, x=x))
        call near(x, heights, "another right-hand side")
        call ok(rowmerge_withdraw_rows(problem, ROWMERGE_EQUATION, 1_long, [3_long]))
        call ok(rowmerge_update(problem))
        call near(solution(problem), [5.0_dp, 6.0_dp], "the last row withdrawn")
        call ok(rowmerge_add_row(problem, ROWMERGE_CONSTRAINT, 1_long, [2_long], [1.0_dp], [7.0_dp], 1.0_dp, 0_long))
        call near(solution(problem), [5.5_dp, 7.0_dp], "a constraint")
        call rowmerge_destroy(problem)
    end subroutine

    subroutine test_text()
        type(c_ptr) :: problem
        character(:), allocatable :: text
        character(20) :: padded = "natural"
        integer(long) :: rank
        call ok(rowmerge_create(2_long, 1_long, problem))
        call ok(rowmerge_set_text(problem, "ordering  ", padded))
        call ok(rowmerge_set_real(problem, "tolerance", 1e-9_dp))
        call expect(rowmerge_set_integer(problem, "colour", 1_long) == -2, "an unknown key")
        call expect(index(rowmerge_message(problem), "colour") > 0, "its message")
        call ok(rowmerge_add_row(problem, ROWMERGE_EQUATION, 1_long, [1_long], [1.0_dp], [3.0_dp], 1.0_dp, 0_long))
        call near(solution(problem), [3.0_dp, 0.0_dp], "least norm")
        call ok(rowmerge_get_integer(problem, "rank", rank))
        call ok(rowmerge_get_text(problem, "ordering", text))
        call expect(rank == 1 .and. text == "natural" .and. len(text) == 7, "figures")
        call expect(len(rowmerge_warning(problem, 1_long)) > 0, "a warning about the empty column")
        call expect(len(rowmerge_warning(problem, 99_long)) == 0, "no warning past the last")
        call expect(len(rowmerge_figure_key(1_long)) > 0, "the first figure")
        call ok(rowmerge_get_text(problem, "version", text))
        call expect(rowmerge_version() == text, "the version")
        call rowmerge_destroy(problem)
        call rowmerge_destroy(problem)
    end subroutine

    subroutine test_files()
        character(*), parameter :: path = "test_fortran.scratch"
        type(c_ptr) :: problem, matrix
        integer(long) :: read_start(4), read_column(4)
        real(dp) :: read_value(4)
        integer :: unit
        open (newunit=unit, file=path, status="replace")
        write (unit, "(a)") "%%MatrixMarket matrix coordinate real general", "3 2 4", &
            "3 2 1", "1 1 1", "2 1 -1", "2 2 1"
        close (unit)
        call ok(rowmerge_matrix_create(matrix))
        call ok(rowmerge_matrix_read(matrix, path, ROWMERGE_EXPECT_ANY))
        call ok(rowmerge_matrix_get_csr(matrix, read_start, read_column, read_value))
        call expect(all(read_start == start) .and. all(read_column == column), "a file's indices count from 1")
        call ok(rowmerge_create(2_long, 1_long, problem))
        call ok(rowmerge_add_matrix(problem, ROWMERGE_EQUATION, matrix, b))
        call ok(rowmerge_save(problem, path))
        call rowmerge_destroy(problem)
        call ok(rowmerge_create(0_long, 0_long, problem))
        call ok(rowmerge_load(problem, path))
        call near(solution(problem), heights, "a checkpoint")
        open (newunit=unit, file=path)
        close (unit, status="delete")
        call expect(rowmerge_matrix_read(matrix, path, ROWMERGE_EXPECT_ANY) == ROWMERGE_FILE_ERROR, "no file")
        call expect(index(rowmerge_matrix_message(matrix), path) > 0, "its message")
        call rowmerge_matrix_destroy(matrix)
        call rowmerge_destroy(problem)
    end subroutine

    subroutine add_to_count(data, amount)
        type(c_ptr), intent(in) :: data
        integer(c_size_t), intent(in) :: amount
        integer(c_size_t), pointer :: count
        call c_f_pointer(data, count)
        count = count + amount
    end subroutine

    type(c_ptr) function counted_allocate(data, bytes) bind(c)
        type(c_ptr), value :: data
        integer(c_size_t), value :: bytes
        call add_to_count(data, bytes)
        counted_allocate = malloc(bytes)
    end function

    subroutine counted_release(data, block, bytes) bind(c)
        type(c_ptr), value :: data, block
        integer(c_size_t), value :: bytes
        call add_to_count(data, -bytes)
        call free(block)
    end subroutine

    integer(c_int) function cancel_analysis(data, stage, fraction) bind(c)
        type(c_ptr), value :: data
        character(kind=c_char), intent(in) :: stage(*)
        real(dp), value :: fraction
        cancel_analysis = merge(1, 0, .not. c_associated(data) .and. stage(1) == "a" .and. fraction < 1)
    end function

    subroutine test_callbacks()
        integer(c_size_t), target, volatile :: held
        type(c_ptr) :: problem
        held = 0
        call ok(rowmerge_create_with_allocator(2_long, 1_long, counted_allocate, counted_release, c_loc(held), problem))
        call ok(rowmerge_add_csr(problem, ROWMERGE_EQUATION, 3_long, start, column, value, b))
        call ok(rowmerge_set_progress(problem, cancel_analysis))
        call expect(rowmerge_analyze(problem) == ROWMERGE_CANCELLED, "cancelling")
        call ok(rowmerge_set_progress(problem))
        call near(solution(problem), heights, "solving after it")
        call expect(held > 0, "the allocator is used")
        call rowmerge_destroy(problem)
        call expect(held == 0, "all is released")
    end subroutine

    ! The residuals x1^2 - 4 and x1 x2 - 6.
    integer(c_int) function product_model(data, x, residuals, jacobian) bind(c) result(status)
        type(c_ptr), value :: data, jacobian
        real(dp), intent(in) :: x(*)
        real(dp), intent(out) :: residuals(*)
        residuals(1:2) = [x(1)**2 - 4, x(1)*x(2) - 6]
        status = merge(-1, 0, c_associated(data))
        if (c_associated(jacobian)) status = rowmerge_set_values_triplets(jacobian, ROWMERGE_EQUATION, 3_long, &
            [1_long, 2_long, 2_long], [1_long, 1_long, 2_long], [2*x(1), x(2), x(1)])
    end function

    subroutine test_fits()
        type(c_ptr) :: problem
        real(dp) :: x(2), multipliers(2)
        call ok(rowmerge_create(2_long, 1_long, problem))
        call ok(rowmerge_add_csr(problem, ROWMERGE_EQUATION, 3_long, start, column, value, b))
        call ok(rowmerge_set_bounds(problem, 1_long, upper=[12.0_dp]))
        call near(solution(problem), [10.0_dp, 12.0_dp], "a bounded fit")
        call ok(rowmerge_active_bounds(problem, multipliers=multipliers))
        call near(multipliers, [0.0_dp, -0.3_dp], "its multipliers")
        call rowmerge_destroy(problem)

        x = 1
        call ok(rowmerge_create(2_long, 1_long, problem))
        call ok(rowmerge_add_csr(problem, ROWMERGE_EQUATION, 2_long, [1_long, 1_long, 1_long], column, value))
        call ok(rowmerge_solve_nonlinear(problem, product_model, c_null_ptr, x))
        call near(x, [2.0_dp, 3.0_dp], "a nonlinear fit")
        call rowmerge_destroy(problem)
    end subroutine

    subroutine test_blocks()
        type(c_ptr) :: problem, top, block
        real(dp) :: x(2)
        integer(long) :: rank
        call ok(rowmerge_create(2_long, 1_long, problem))
        call ok(rowmerge_add_csr(problem, ROWMERGE_EQUATION, 3_long, start, column, value, b))
        call ok(rowmerge_block_create(block))
        call ok(rowmerge_reduce(problem, 1_long, [2_long], block))
        call ok(rowmerge_block_get_integer(block, "rank", rank))
        call expect(rank == 1, "the rank of a block")
        call ok(rowmerge_create(1_long, 1_long, top))
        call ok(rowmerge_add_block(top, block, [1_long]))
        call ok(rowmerge_analyze(top))
        call ok(rowmerge_factor(top))
        call ok(rowmerge_solve(top, x))
        call ok(rowmerge_substitute(problem, 1_long, [x(1)], x))
        call near(x, [10.1_dp, 12.2_dp], "a substitution")
        call ok(rowmerge_complement(top, 1_long, block))
        call rowmerge_block_destroy(block)
        call rowmerge_destroy(top)
        call rowmerge_destroy(problem)
    end subroutine
end module

program test_fortran
    use cases
    implicit none
    call test_driver()
    call test_names()
    call test_ways_to_give_rows()
    call test_changes()
    call test_text()
    call test_files()
    call test_callbacks()
    call test_statistics()
    call test_fits()
    call test_blocks()
end program
