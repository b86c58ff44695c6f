! Entries in any layout. An array of type(*) has the type that the layout names.

integer(c_int), parameter :: ROWMERGE_CSR = 0
integer(c_int), parameter :: ROWMERGE_CSC = 1
integer(c_int), parameter :: ROWMERGE_TRIPLETS = 2
integer(c_int), parameter :: ROWMERGE_INT32 = 4
integer(c_int), parameter :: ROWMERGE_COMPLEX = 8
integer(c_int), parameter :: ROWMERGE_FROM_ONE = 16

private :: c_lstsq_entries

interface
    integer(c_int) function rowmerge_add_entries(problem, kind, layout, rows, count, first, second, value, rhs, &
            weight) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind, layout
        integer(c_int64_t), value :: rows, count
        type(*), intent(in) :: first(*), second(*), value(*)
        type(*), intent(in), optional :: rhs(*)
        real(c_double), intent(in), optional :: weight(*)
    end function

    integer(c_int) function rowmerge_set_entries(problem, kind, layout, count, first, second, value) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: kind, layout
        integer(c_int64_t), value :: count
        type(*), intent(in) :: first(*), second(*), value(*)
    end function
end interface
