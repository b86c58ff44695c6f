! Matrix files: the functions that Fortran calls as they are, then those that matrix.inc wraps.

interface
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

    subroutine c_matrix_destroy(matrix) bind(c, name="rowmerge_matrix_destroy")
        import
        type(c_ptr), value :: matrix
    end subroutine

    type(c_ptr) function c_matrix_message(matrix) bind(c, name="rowmerge_matrix_message")
        import
        type(c_ptr), value :: matrix
    end function

    type(c_ptr) function c_matrix_remark(matrix) bind(c, name="rowmerge_matrix_remark")
        import
        type(c_ptr), value :: matrix
    end function

    integer(c_int) function c_matrix_set_text(matrix, key, value) bind(c, name="rowmerge_matrix_set_text")
        import
        type(c_ptr), value :: matrix
        character(kind=c_char), intent(in) :: key(*), value(*)
    end function

    integer(c_int) function c_matrix_read(matrix, path, expect) bind(c, name="rowmerge_matrix_read")
        import
        type(c_ptr), value :: matrix
        character(kind=c_char), intent(in) :: path(*)
        integer(c_int), value :: expect
    end function

    integer(c_int) function c_matrix_get_csr(matrix, start, column, value) bind(c, name="rowmerge_matrix_get_csr")
        import
        type(c_ptr), value :: matrix
        integer(c_int64_t), intent(out) :: start(*), column(*)
        real(c_double), intent(out) :: value(*)
    end function
end interface

private :: c_matrix_destroy, c_matrix_message, c_matrix_remark, c_matrix_set_text, c_matrix_read, c_matrix_get_csr
