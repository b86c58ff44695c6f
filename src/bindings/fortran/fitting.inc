! Fits: damping, bounds and nonlinear models.

abstract interface
    ! `jacobian` is null when the residuals alone are wanted.
    integer(c_int) function rowmerge_model_function(data, x, residuals, jacobian) bind(c)
        import
        type(c_ptr), value :: data, jacobian
        real(c_double), intent(in) :: x(*)
        real(c_double), intent(out) :: residuals(*)
    end function
end interface

interface
    integer(c_int) function rowmerge_set_damping(problem, count, damping) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: count
        real(c_double), intent(in), optional :: damping(*)
    end function

    integer(c_int) function rowmerge_set_bounds(problem, count, lower, upper) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: count
        real(c_double), intent(in), optional :: lower(*), upper(*)
    end function

    integer(c_int) function rowmerge_set_start(problem, x) bind(c)
        import
        type(c_ptr), value :: problem
        real(c_double), intent(in), optional :: x(*)
    end function

    integer(c_int) function rowmerge_active_bounds(problem, active, multipliers) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), intent(out), optional :: active(*)
        real(c_double), intent(out), optional :: multipliers(*)
    end function

    integer(c_int) function rowmerge_constraint_multipliers(problem, multipliers) bind(c)
        import
        type(c_ptr), value :: problem
        real(c_double), intent(out) :: multipliers(*)
    end function

    integer(c_int) function rowmerge_final_weights(problem, weights) bind(c)
        import
        type(c_ptr), value :: problem
        real(c_double), intent(out) :: weights(*)
    end function

    integer(c_int) function rowmerge_rejected(problem, equation, side, standardized) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), intent(out), optional :: equation(*), side(*)
        real(c_double), intent(out), optional :: standardized(*)
    end function

    integer(c_int) function rowmerge_solve_nonlinear(problem, model, data, x) bind(c)
        import
        type(c_ptr), value :: problem, data
        procedure(rowmerge_model_function) :: model
        real(c_double), intent(inout) :: x(*)
    end function
end interface
