! Names, and what else a matrix file tells: the C functions.
interface
    integer(c_int) function c_set_names(problem, kind, names) bind(c, name="rowmerge_set_names")
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
        character(kind=c_char), intent(in) :: names(*)
    end function

    type(c_ptr) function c_names(problem, kind) bind(c, name="rowmerge_names")
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind
    end function

    type(c_ptr) function c_matrix_names(matrix, kind) bind(c, name="rowmerge_matrix_names")
        import
        type(c_ptr), value :: matrix
        integer(c_int), value :: kind
    end function

    integer(c_int) function c_matrix_get_integer(matrix, key, value) bind(c, name="rowmerge_matrix_get_integer")
        import
        type(c_ptr), value :: matrix
        character(kind=c_char), intent(in) :: key(*)
        integer(c_int64_t), intent(out) :: value
    end function

    integer(c_int) function c_matrix_set_progress(matrix, progress, data) bind(c, name="rowmerge_matrix_set_progress")
        import
        type(c_ptr), value :: matrix, data
        type(c_funptr), value :: progress
    end function
end interface
