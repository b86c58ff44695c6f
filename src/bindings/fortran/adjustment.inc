! The analysis of an adjustment, and the factor as a tool.
integer(c_int), parameter :: ROWMERGE_QXX = 0
integer(c_int), parameter :: ROWMERGE_SOLVE_TRANSPOSED = 1
integer(c_int), parameter :: ROWMERGE_R_INVERSE = 2
integer(c_int), parameter :: ROWMERGE_R_INVERSE_TRANSPOSED = 3
integer(c_int), parameter :: ROWMERGE_Q = 4
integer(c_int), parameter :: ROWMERGE_Q_TRANSPOSED = 5

interface
    integer(c_int) function rowmerge_residual_variances(problem, variances) bind(c)
        import
        type(c_ptr), value :: problem
        real(c_double), intent(out) :: variances(*)
    end function

    integer(c_int) function rowmerge_function_cofactors(problem, functions, size, start, column, value, &
                                                        cofactors, undetermined) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: functions, size
        integer(c_int64_t), intent(in) :: start(*), column(*)
        real(c_double), intent(in) :: value(*)
        real(c_double), intent(out) :: cofactors(*)
        integer(c_int64_t), intent(out), optional :: undetermined(*)
    end function

    integer(c_int) function rowmerge_detectable_bias(problem, level, power, bias) bind(c)
        import
        type(c_ptr), value :: problem
        real(c_double), value :: level, power
        real(c_double), intent(out) :: bias(*)
    end function

    integer(c_int) function rowmerge_bias_effects(problem, level, power, count, equation, effect, unknown) bind(c)
        import
        type(c_ptr), value :: problem
        real(c_double), value :: level, power
        integer(c_int64_t), value :: count
        integer(c_int64_t), intent(in) :: equation(*)
        real(c_double), intent(out) :: effect(*)
        integer(c_int64_t), intent(out), optional :: unknown(*)
    end function

    integer(c_int) function rowmerge_test_groups(problem, groups, group, statistic, freedom, probability) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: groups
        integer(c_int64_t), intent(in) :: group(*)
        real(c_double), intent(out) :: statistic(*)
        integer(c_int64_t), intent(out) :: freedom(*)
        real(c_double), intent(out), optional :: probability(*)
    end function

    integer(c_int) function rowmerge_variance_factors(problem, groups, group, factors, redundancy) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: groups
        integer(c_int64_t), intent(in) :: group(*)
        real(c_double), intent(out) :: factors(*)
        real(c_double), intent(out), optional :: redundancy(*)
    end function

    integer(c_int) function rowmerge_log_determinant(problem, value) bind(c)
        import
        type(c_ptr), value :: problem
        real(c_double), intent(out) :: value
    end function

    integer(c_int) function rowmerge_apply(problem, operation, sides, in, out) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: operation
        integer(c_int64_t), value :: sides
        real(c_double), intent(in) :: in(*)
        real(c_double), intent(out) :: out(*)
    end function
end interface
