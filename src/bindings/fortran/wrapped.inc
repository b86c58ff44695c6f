! The functions of rowmerge.h that the module wraps, for their strings or for the index base.

interface
    integer(c_int) function c_create(columns, sides, problem) bind(c, name="rowmerge_create")
        import
        integer(c_int64_t), value :: columns, sides
        type(c_ptr), intent(out) :: problem
    end function

    integer(c_int) function c_create_with_allocator(columns, sides, allocate, release, data, problem) &
            bind(c, name="rowmerge_create_with_allocator")
        import
        integer(c_int64_t), value :: columns, sides
        type(c_funptr), value :: allocate, release
        type(c_ptr), value :: data
        type(c_ptr), intent(out) :: problem
    end function

    subroutine c_destroy(problem) bind(c, name="rowmerge_destroy")
        import
        type(c_ptr), value :: problem
    end subroutine

    integer(c_int) function c_set_progress(problem, progress, data) bind(c, name="rowmerge_set_progress")
        import
        type(c_ptr), value :: problem, data
        type(c_funptr), value :: progress
    end function

    integer(c_int) function c_lstsq_entries(layout, rows, columns, sides, count, first, second, value, b, weight, &
            x, residuals, rank, message) bind(c, name="rowmerge_lstsq_entries")
        import
        integer(c_int), value :: layout
        integer(c_int64_t), value :: rows, columns, sides, count
        type(*), intent(in) :: first(*), second(*), value(*), b(*)
        real(c_double), intent(in), optional :: weight(*)
        type(*) :: x(*)
        type(*), optional :: residuals(*)
        integer(c_int64_t), intent(out), optional :: rank
        character(kind=c_char), intent(out) :: message(*)
    end function

    type(c_ptr) function c_version() bind(c, name="rowmerge_version")
        import
    end function

    type(c_ptr) function c_status_text(status) bind(c, name="rowmerge_status_text")
        import
        integer(c_int), value :: status
    end function

    type(c_ptr) function c_message(problem) bind(c, name="rowmerge_message")
        import
        type(c_ptr), value :: problem
    end function

    type(c_ptr) function c_warning(problem, index) bind(c, name="rowmerge_warning")
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: index
    end function

    type(c_ptr) function c_figure_key(index) bind(c, name="rowmerge_figure_key")
        import
        integer(c_int64_t), value :: index
    end function

    integer(c_int) function c_set_text(problem, key, value) bind(c, name="rowmerge_set_text")
        import
        type(c_ptr), value :: problem
        character(kind=c_char), intent(in) :: key(*), value(*)
    end function

    integer(c_int) function c_set_integer(problem, key, value) bind(c, name="rowmerge_set_integer")
        import
        type(c_ptr), value :: problem
        character(kind=c_char), intent(in) :: key(*)
        integer(c_int64_t), value :: value
    end function

    integer(c_int) function c_set_real(problem, key, value) bind(c, name="rowmerge_set_real")
        import
        type(c_ptr), value :: problem
        character(kind=c_char), intent(in) :: key(*)
        real(c_double), value :: value
    end function

    integer(c_int) function c_get_integer(problem, key, value) bind(c, name="rowmerge_get_integer")
        import
        type(c_ptr), value :: problem
        character(kind=c_char), intent(in) :: key(*)
        integer(c_int64_t), intent(out) :: value
    end function

    integer(c_int) function c_get_real(problem, key, value) bind(c, name="rowmerge_get_real")
        import
        type(c_ptr), value :: problem
        character(kind=c_char), intent(in) :: key(*)
        real(c_double), intent(out) :: value
    end function

    integer(c_int) function c_get_text(problem, key, value, size) bind(c, name="rowmerge_get_text")
        import
        type(c_ptr), value :: problem
        character(kind=c_char), intent(in) :: key(*)
        character(kind=c_char), intent(out) :: value(*)
        integer(c_int64_t), value :: size
    end function

    integer(c_int) function c_save(problem, path) bind(c, name="rowmerge_save")
        import
        type(c_ptr), value :: problem
        character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int) function c_load(problem, path) bind(c, name="rowmerge_load")
        import
        type(c_ptr), value :: problem
        character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int) function c_write_trace(problem, path) bind(c, name="rowmerge_write_trace")
        import
        type(c_ptr), value :: problem
        character(kind=c_char), intent(in) :: path(*)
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

    integer(c_size_t) function c_strlen(text) bind(c, name="strlen")
        import
        type(c_ptr), value :: text
    end function
end interface
