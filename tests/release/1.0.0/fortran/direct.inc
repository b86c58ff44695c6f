! The functions of rowmerge.h that Fortran calls as they are. An optional argument stands for NULL.

interface
    integer(c_int) function rowmerge_add_row(problem, kind, count, column, value, rhs, weight, label) &
            bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
        integer(c_int64_t), value :: count, label
        integer(c_int64_t), intent(in) :: column(*)
        real(c_double), intent(in) :: value(*)
        real(c_double), intent(in), optional :: rhs(*)
        real(c_double), value :: weight
    end function

    integer(c_int) function rowmerge_add_csr(problem, kind, rows, start, column, value, rhs, weight) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
        integer(c_int64_t), value :: rows
        integer(c_int64_t), intent(in) :: start(*), column(*)
        real(c_double), intent(in) :: value(*)
        real(c_double), intent(in), optional :: rhs(*), weight(*)
    end function

    integer(c_int) function rowmerge_add_csc(problem, kind, rows, start, row, value, rhs, weight) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
        integer(c_int64_t), value :: rows
        integer(c_int64_t), intent(in) :: start(*), row(*)
        real(c_double), intent(in) :: value(*)
        real(c_double), intent(in), optional :: rhs(*), weight(*)
    end function

    integer(c_int) function rowmerge_add_triplets(problem, kind, rows, count, row, column, value, rhs, &
            weight) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
        integer(c_int64_t), value :: rows, count
        integer(c_int64_t), intent(in) :: row(*), column(*)
        real(c_double), intent(in) :: value(*)
        real(c_double), intent(in), optional :: rhs(*), weight(*)
    end function

    integer(c_int) function rowmerge_stream_begin(problem, kind, rows) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
        integer(c_int64_t), value :: rows
    end function

    integer(c_int) function rowmerge_stream_triplets(problem, count, row, column, value) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: count
        integer(c_int64_t), intent(in) :: row(*), column(*)
        real(c_double), intent(in) :: value(*)
    end function

    integer(c_int) function rowmerge_stream_end(problem, rhs, weight) bind(c)
        import
        type(c_ptr), value :: problem
        real(c_double), intent(in), optional :: rhs(*), weight(*)
    end function

    integer(c_int) function rowmerge_set_values_csr(problem, kind, start, column, value) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
        integer(c_int64_t), intent(in) :: start(*), column(*)
        real(c_double), intent(in) :: value(*)
    end function

    integer(c_int) function rowmerge_set_values_triplets(problem, kind, count, row, column, value) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
        integer(c_int64_t), value :: count
        integer(c_int64_t), intent(in) :: row(*), column(*)
        real(c_double), intent(in) :: value(*)
    end function

    integer(c_int) function rowmerge_set_weights(problem, kind, weight) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
        real(c_double), intent(in), optional :: weight(*)
    end function

    integer(c_int) function rowmerge_set_rhs(problem, kind, rhs) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
        real(c_double), intent(in), optional :: rhs(*)
    end function

    integer(c_int) function rowmerge_set_labels(problem, kind, label) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
        integer(c_int64_t), intent(in) :: label(*)
    end function

    integer(c_int) function rowmerge_set_covariance(problem, count, row, column, value) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: count
        integer(c_int64_t), intent(in) :: row(*), column(*)
        real(c_double), intent(in) :: value(*)
    end function

    integer(c_int) function rowmerge_set_covariance_block(problem, first, size, covariance) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: first, size
        real(c_double), intent(in) :: covariance(*)
    end function

    integer(c_int) function rowmerge_set_datum(problem, marked) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), intent(in), optional :: marked(*)
    end function

    integer(c_int) function rowmerge_set_column_order(problem, order) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), intent(in) :: order(*)
    end function

    integer(c_int) function rowmerge_withdraw_rows(problem, kind, count, row) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
        integer(c_int64_t), value :: count
        integer(c_int64_t), intent(in) :: row(*)
    end function

    integer(c_int) function rowmerge_analyze(problem) bind(c)
        import
        type(c_ptr), value :: problem
    end function

    integer(c_int) function rowmerge_memory_needed(problem, bytes) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), intent(out) :: bytes
    end function

    integer(c_int) function rowmerge_factor(problem) bind(c)
        import
        type(c_ptr), value :: problem
    end function

    integer(c_int) function rowmerge_update(problem) bind(c)
        import
        type(c_ptr), value :: problem
    end function

    integer(c_int) function rowmerge_solve(problem, x) bind(c)
        import
        type(c_ptr), value :: problem
        real(c_double), intent(out), optional :: x(*)
    end function

    integer(c_int) function rowmerge_solve_for(problem, sides, b, d, x, error) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: sides
        real(c_double), intent(in), optional :: b(*), d(*)
        real(c_double), intent(out) :: x(*)
        real(c_double), intent(out), optional :: error
    end function

    integer(c_int) function rowmerge_residuals(problem, kind, residuals) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
        real(c_double), intent(out) :: residuals(*)
    end function

    integer(c_int) function rowmerge_residual_norms(problem, kind, norms) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
        real(c_double), intent(out) :: norms(*)
    end function

    integer(c_int) function rowmerge_null_space(problem, basis) bind(c)
        import
        type(c_ptr), value :: problem
        real(c_double), intent(out) :: basis(*)
    end function

    integer(c_int) function rowmerge_undetermined(problem, undetermined) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), intent(out) :: undetermined(*)
    end function

    integer(c_int) function rowmerge_dependent_constraints(problem, state, misfit) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), intent(out) :: state(*)
        real(c_double), intent(out), optional :: misfit(*)
    end function

    integer(c_int) function rowmerge_export_r(problem, start, column, value, order) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), intent(out) :: start(*)
        integer(c_int64_t), intent(out), optional :: column(*), order(*)
        real(c_double), intent(out), optional :: value(*)
    end function

    integer(c_int) function rowmerge_variances(problem, variances) bind(c)
        import
        type(c_ptr), value :: problem
        real(c_double), intent(out) :: variances(*)
    end function

    integer(c_int) function rowmerge_cofactors(problem, count, row, column, cofactors) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: count
        integer(c_int64_t), intent(in) :: row(*), column(*)
        real(c_double), intent(out) :: cofactors(*)
    end function

    integer(c_int) function rowmerge_cofactor_block(problem, count, unknown, block) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: count
        integer(c_int64_t), intent(in) :: unknown(*)
        real(c_double), intent(out) :: block(*)
    end function

    integer(c_int) function rowmerge_redundancy(problem, redundancy) bind(c)
        import
        type(c_ptr), value :: problem
        real(c_double), intent(out) :: redundancy(*)
    end function

    integer(c_int) function rowmerge_standardized_residuals(problem, standardized, uncontrolled) bind(c)
        import
        type(c_ptr), value :: problem
        real(c_double), intent(out) :: standardized(*)
        integer(c_int64_t), intent(out), optional :: uncontrolled(*)
    end function

    integer(c_int) function rowmerge_matrix_create(matrix) bind(c)
        import
        type(c_ptr), intent(out) :: matrix
    end function

    integer(c_int) function rowmerge_matrix_size(matrix, rows, columns, entries, sides) bind(c)
        import
        type(c_ptr), value :: matrix
        integer(c_int64_t), intent(out), optional :: rows, columns, entries, sides
    end function

    integer(c_int) function rowmerge_matrix_get_dense(matrix, values) bind(c)
        import
        type(c_ptr), value :: matrix
        real(c_double), intent(out) :: values(*)
    end function

    integer(c_int) function rowmerge_matrix_get_rhs(matrix, rhs) bind(c)
        import
        type(c_ptr), value :: matrix
        real(c_double), intent(out) :: rhs(*)
    end function

    integer(c_int) function rowmerge_add_matrix(problem, kind, matrix, rhs, weight) bind(c)
        import
        type(c_ptr), value :: problem, matrix
        integer(c_int), value :: kind
        real(c_double), intent(in), optional :: rhs(*), weight(*)
    end function

    integer(c_int) function rowmerge_matrix_write(matrix, descriptor, format) bind(c)
        import
        type(c_ptr), value :: matrix
        integer(c_int), value :: descriptor, format
    end function

    integer(c_int) function rowmerge_matrix_write_array(matrix, descriptor, format, rows, columns, values) bind(c)
        import
        type(c_ptr), value :: matrix
        integer(c_int), value :: descriptor, format
        integer(c_int64_t), value :: rows, columns
        real(c_double), intent(in) :: values(*)
    end function
end interface
