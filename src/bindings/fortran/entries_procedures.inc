! Entries in any layout: the driver, which always counts from 1.

integer(c_int) function rowmerge_lstsq_entries(layout, rows, columns, sides, count, first, second, value, b, &
        weight, x, residuals, rank, message) result(status)
    integer(c_int), intent(in) :: layout
    integer(c_int64_t), intent(in) :: rows, columns, sides, count
    type(*), intent(in) :: first(*), second(*), value(*), b(*)
    real(c_double), intent(in), optional :: weight(*)
    type(*) :: x(*)
    type(*), optional :: residuals(*)
    integer(c_int64_t), intent(out), optional :: rank
    character(:), allocatable, intent(out), optional :: message
    character(ROWMERGE_MESSAGE_SIZE, c_char) :: buffer
    status = c_lstsq_entries(ior(layout, ROWMERGE_FROM_ONE), rows, columns, sides, count, first, second, value, b, &
                             weight, x, residuals, rank, buffer)
    if (present(message)) message = buffer(:index(buffer, c_null_char) - 1)
end function
