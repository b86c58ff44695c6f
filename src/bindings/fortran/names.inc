! Names, and what else a matrix file tells: the wrappers. Names are one string, with new_line("a") after each.

integer(c_int) function rowmerge_set_names(problem, kind, names) result(status)
    type(c_ptr), intent(in) :: problem
    integer(c_int), intent(in) :: kind
    character(*), intent(in), optional :: names
    if (present(names)) then
        status = c_set_names(problem, kind, to_c(names))
    else
        status = c_set_names(problem, kind, c_null_char)
    end if
end function

function rowmerge_names(problem, kind) result(text)
    type(c_ptr), intent(in) :: problem
    integer(c_int), intent(in) :: kind
    character(:), allocatable :: text
    call from_c(c_names(problem, kind), text)
end function

function rowmerge_matrix_names(matrix, kind) result(text)
    type(c_ptr), intent(in) :: matrix
    integer(c_int), intent(in) :: kind
    character(:), allocatable :: text
    call from_c(c_matrix_names(matrix, kind), text)
end function

integer(c_int) function rowmerge_matrix_get_integer(matrix, key, value) result(status)
    type(c_ptr), intent(in) :: matrix
    character(*), intent(in) :: key
    integer(c_int64_t), intent(out) :: value
    status = c_matrix_get_integer(matrix, to_c(key), value)
end function

integer(c_int) function rowmerge_matrix_set_progress(matrix, progress, data) result(status)
    type(c_ptr), intent(in) :: matrix
    procedure(rowmerge_progress_function), optional :: progress
    type(c_ptr), intent(in), optional :: data
    type(c_ptr) :: payload
    payload = c_null_ptr
    if (present(data)) payload = data
    if (present(progress)) then
        status = c_matrix_set_progress(matrix, c_funloc(progress), payload)
    else
        status = c_matrix_set_progress(matrix, c_null_funptr, payload)
    end if
end function
