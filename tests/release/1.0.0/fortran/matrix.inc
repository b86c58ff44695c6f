! Matrix files: the wrappers.

subroutine rowmerge_matrix_destroy(matrix)
    type(c_ptr), intent(inout) :: matrix
    call c_matrix_destroy(matrix)
    matrix = c_null_ptr
end subroutine

function rowmerge_matrix_message(matrix) result(text)
    type(c_ptr), intent(in) :: matrix
    character(:), allocatable :: text
    call from_c(c_matrix_message(matrix), text)
end function

function rowmerge_matrix_remark(matrix) result(text)
    type(c_ptr), intent(in) :: matrix
    character(:), allocatable :: text
    call from_c(c_matrix_remark(matrix), text)
end function

integer(c_int) function rowmerge_matrix_set_text(matrix, key, value) result(status)
    type(c_ptr), intent(in) :: matrix
    character(*), intent(in) :: key, value
    status = c_matrix_set_text(matrix, to_c(key), to_c(value))
end function

integer(c_int) function rowmerge_matrix_read(matrix, path, expect) result(status)
    type(c_ptr), intent(in) :: matrix
    character(*), intent(in) :: path
    integer(c_int), intent(in) :: expect
    status = c_matrix_read(matrix, to_c(path), expect)
end function

integer(c_int) function rowmerge_matrix_get_csr(matrix, start, column, value) result(status)
    type(c_ptr), intent(in) :: matrix
    integer(c_int64_t), intent(out) :: start(*), column(*)
    real(c_double), intent(out) :: value(*)
    integer(c_int64_t) :: rows
    status = c_matrix_get_csr(matrix, start, column, value)
    if (status == ROWMERGE_SUCCESS) status = rowmerge_matrix_size(matrix, rows)
    if (status /= ROWMERGE_SUCCESS) return
    column(:start(rows + 1)) = column(:start(rows + 1)) + 1
    start(:rows + 1) = start(:rows + 1) + 1
end function
