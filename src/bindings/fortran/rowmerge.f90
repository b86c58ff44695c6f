! Not for users: the C functions that the module rowmerge wraps.
module rowmerge_wrapped
    use, intrinsic :: iso_c_binding
    implicit none
    include "wrapped.inc"
    include "names_interfaces.inc"
    include "blocks_wrapped.inc"
end module

! rowmerge for Fortran. Each function has the name, the arguments and the status of its counterpart in
! rowmerge.h, which documents it, with these differences:
!   - indices and offsets count from 1, and so do the warnings and the figures' keys;
!   - an argument that may be NULL is optional;
!   - text is a Fortran string, and trailing blanks in an argument do not count.
! A problem, a matrix or a block is a type(c_ptr). Integers are of kind c_int64_t, or c_int where C has int.
module rowmerge
    use, intrinsic :: iso_c_binding
    use rowmerge_wrapped
    implicit none

    private :: c_create, c_create_with_allocator, c_destroy, c_set_progress, c_version, c_status_text, &
               c_message, c_warning, c_figure_key, c_set_text, c_set_integer, c_set_real, c_get_integer, &
               c_get_real, c_get_text, c_save, c_load, c_write_trace, c_matrix_destroy, c_matrix_message, &
               c_matrix_remark, c_matrix_set_text, c_matrix_read, c_matrix_get_csr, c_strlen, to_c, from_c, &
               count_from_one
    private :: c_set_names, c_names, c_matrix_names, c_matrix_get_integer, c_matrix_set_progress
    private :: c_block_destroy, c_block_message, c_block_names, c_block_get_integer, c_block_save, c_block_load

    integer(c_int), parameter :: ROWMERGE_SUCCESS = 0
    integer(c_int), parameter :: ROWMERGE_BAD_INPUT = 1
    integer(c_int), parameter :: ROWMERGE_OUT_OF_SEQUENCE = 2
    integer(c_int), parameter :: ROWMERGE_OUT_OF_MEMORY = 3
    integer(c_int), parameter :: ROWMERGE_MEMORY_LIMIT = 4
    integer(c_int), parameter :: ROWMERGE_FILE_ERROR = 5
    integer(c_int), parameter :: ROWMERGE_DISK_FULL = 6
    integer(c_int), parameter :: ROWMERGE_CANCELLED = 7
    integer(c_int), parameter :: ROWMERGE_UNTRUSTWORTHY = 8
    integer(c_int), parameter :: ROWMERGE_EQUATION = 0
    integer(c_int), parameter :: ROWMERGE_CONSTRAINT = 1
    integer(c_int), parameter :: ROWMERGE_DENSE = 2
    integer(c_int), parameter :: ROWMERGE_UNKNOWN = 4
    integer(c_int), parameter :: ROWMERGE_STAGE_ROWS = 0
    integer(c_int), parameter :: ROWMERGE_STAGE_ANALYZED = 1
    integer(c_int), parameter :: ROWMERGE_STAGE_FACTORED = 2
    integer(c_int), parameter :: ROWMERGE_STAGE_SOLVED = 3
    integer(c_int), parameter :: ROWMERGE_INDEPENDENT = 0
    integer(c_int), parameter :: ROWMERGE_REDUNDANT = 1
    integer(c_int), parameter :: ROWMERGE_CONTRADICTORY = 2
    integer(c_int), parameter :: ROWMERGE_MESSAGE_SIZE = 512
    integer(c_int), parameter :: ROWMERGE_EXPECT_ANY = 0
    integer(c_int), parameter :: ROWMERGE_EXPECT_VECTOR = 1
    integer(c_int), parameter :: ROWMERGE_EXPECT_MATRIX = 2
    integer(c_int), parameter :: ROWMERGE_EXPECT_NAMES = 3
    integer(c_int), parameter :: ROWMERGE_MATRIX_MARKET = 0
    integer(c_int), parameter :: ROWMERGE_CSV = 1

    abstract interface
        type(c_ptr) function rowmerge_allocate_function(data, bytes) bind(c)
            import
            type(c_ptr), value :: data
            integer(c_size_t), value :: bytes
        end function

        subroutine rowmerge_release_function(data, block, bytes) bind(c)
            import
            type(c_ptr), value :: data, block
            integer(c_size_t), value :: bytes
        end subroutine

        ! `stage` ends at its first c_null_char.
        integer(c_int) function rowmerge_progress_function(data, stage, fraction) bind(c)
            import
            type(c_ptr), value :: data
            character(kind=c_char), intent(in) :: stage(*)
            real(c_double), value :: fraction
        end function
    end interface

    ! Each subject's constants and interfaces. Its procedures are included at the end.
    include "direct.inc"
    include "fitting.inc"
    include "entries.inc"
    include "adjustment.inc"
    include "blocks.inc"

contains

    pure function to_c(text)
        character(*), intent(in) :: text
        character(len_trim(text) + 1, c_char) :: to_c
        to_c = trim(text)//c_null_char
    end function

    ! NULL becomes the empty string.
    subroutine from_c(pointer, text)
        type(c_ptr), intent(in) :: pointer
        character(:), allocatable, intent(out) :: text
        character(kind=c_char), pointer :: letters(:)
        if (.not. c_associated(pointer)) then
            text = ""
            return
        end if
        call c_f_pointer(pointer, letters, [c_strlen(pointer)])
        allocate (character(size(letters)) :: text)
        text = transfer(letters, text)
    end subroutine

    integer(c_int) function count_from_one(problem) result(status)
        type(c_ptr), intent(in) :: problem
        status = rowmerge_set_integer(problem, "index_base", 1_c_int64_t)
    end function

    integer(c_int) function rowmerge_create(columns, sides, problem) result(status)
        integer(c_int64_t), intent(in) :: columns, sides
        type(c_ptr), intent(out) :: problem
        status = c_create(columns, sides, problem)
        if (status == ROWMERGE_SUCCESS) status = count_from_one(problem)
    end function

    integer(c_int) function rowmerge_create_with_allocator(columns, sides, allocate, release, data, problem) &
            result(status)
        integer(c_int64_t), intent(in) :: columns, sides
        procedure(rowmerge_allocate_function) :: allocate
        procedure(rowmerge_release_function) :: release
        type(c_ptr), intent(in) :: data
        type(c_ptr), intent(out) :: problem
        status = c_create_with_allocator(columns, sides, c_funloc(allocate), c_funloc(release), data, problem)
        if (status == ROWMERGE_SUCCESS) status = count_from_one(problem)
    end function

    ! Leaves the handle null, so that a second call does no harm.
    subroutine rowmerge_destroy(problem)
        type(c_ptr), intent(inout) :: problem
        call c_destroy(problem)
        problem = c_null_ptr
    end subroutine

    ! The C driver counts from 0, in its arrays and its messages, so this one takes the steps itself.
    integer(c_int) function rowmerge_lstsq(rows, columns, sides, start, column, value, b, weight, x, message) &
            result(status)
        integer(c_int64_t), intent(in) :: rows, columns, sides, start(*), column(*)
        real(c_double), intent(in) :: value(*), b(*)
        real(c_double), intent(in), optional :: weight(*)
        real(c_double), intent(out) :: x(*)
        character(:), allocatable, intent(out), optional :: message
        type(c_ptr) :: problem

        status = rowmerge_create(columns, sides, problem)
        if (status /= ROWMERGE_SUCCESS) then
            if (status < 0) status = status - 1 ! columns and sides come one place later here
            if (present(message)) call from_c(c_status_text(status), message)
            return
        end if
        status = rowmerge_add_csr(problem, ROWMERGE_EQUATION, rows, start, column, value, b, weight)
        if (status == -3) status = -1 ! rows; the other arguments have the same places in both
        if (status == ROWMERGE_SUCCESS) status = rowmerge_analyze(problem)
        if (status == ROWMERGE_SUCCESS) status = rowmerge_factor(problem)
        if (status == ROWMERGE_SUCCESS) status = rowmerge_solve(problem, x)
        if (present(message)) then
            call from_c(merge(c_warning(problem, 0_c_int64_t), c_message(problem), status == ROWMERGE_SUCCESS), message)
        end if
        call rowmerge_destroy(problem)
    end function

    function rowmerge_version() result(text)
        character(:), allocatable :: text
        call from_c(c_version(), text)
    end function

    function rowmerge_status_text(status) result(text)
        integer(c_int), intent(in) :: status
        character(:), allocatable :: text
        call from_c(c_status_text(status), text)
    end function

    function rowmerge_message(problem) result(text)
        type(c_ptr), intent(in) :: problem
        character(:), allocatable :: text
        call from_c(c_message(problem), text)
    end function

    ! Empty past the last warning.
    function rowmerge_warning(problem, index) result(text)
        type(c_ptr), intent(in) :: problem
        integer(c_int64_t), intent(in) :: index
        character(:), allocatable :: text
        call from_c(c_warning(problem, index - 1), text)
    end function

    ! Empty past the last figure.
    function rowmerge_figure_key(index) result(text)
        integer(c_int64_t), intent(in) :: index
        character(:), allocatable :: text
        call from_c(c_figure_key(index - 1), text)
    end function

    integer(c_int) function rowmerge_set_progress(problem, progress, data) result(status)
        type(c_ptr), intent(in) :: problem
        procedure(rowmerge_progress_function), optional :: progress
        type(c_ptr), intent(in), optional :: data
        type(c_funptr) :: callback
        type(c_ptr) :: payload
        callback = c_null_funptr
        payload = c_null_ptr
        if (present(progress)) callback = c_funloc(progress)
        if (present(data)) payload = data
        status = c_set_progress(problem, callback, payload)
    end function

    integer(c_int) function rowmerge_set_text(problem, key, value) result(status)
        type(c_ptr), intent(in) :: problem
        character(*), intent(in) :: key, value
        status = c_set_text(problem, to_c(key), to_c(value))
    end function

    integer(c_int) function rowmerge_set_integer(problem, key, value) result(status)
        type(c_ptr), intent(in) :: problem
        character(*), intent(in) :: key
        integer(c_int64_t), intent(in) :: value
        status = c_set_integer(problem, to_c(key), value)
    end function

    integer(c_int) function rowmerge_set_real(problem, key, value) result(status)
        type(c_ptr), intent(in) :: problem
        character(*), intent(in) :: key
        real(c_double), intent(in) :: value
        status = c_set_real(problem, to_c(key), value)
    end function

    integer(c_int) function rowmerge_get_integer(problem, key, value) result(status)
        type(c_ptr), intent(in) :: problem
        character(*), intent(in) :: key
        integer(c_int64_t), intent(out) :: value
        status = c_get_integer(problem, to_c(key), value)
    end function

    integer(c_int) function rowmerge_get_real(problem, key, value) result(status)
        type(c_ptr), intent(in) :: problem
        character(*), intent(in) :: key
        real(c_double), intent(out) :: value
        status = c_get_real(problem, to_c(key), value)
    end function

    ! `value` takes the length of the text, so there is no argument for its size.
    integer(c_int) function rowmerge_get_text(problem, key, value) result(status)
        type(c_ptr), intent(in) :: problem
        character(*), intent(in) :: key
        character(:), allocatable, intent(out) :: value
        character(ROWMERGE_MESSAGE_SIZE, c_char) :: buffer
        status = c_get_text(problem, to_c(key), buffer, len(buffer, c_int64_t))
        value = ""
        if (status == ROWMERGE_SUCCESS) value = buffer(:index(buffer, c_null_char) - 1)
    end function

    integer(c_int) function rowmerge_save(problem, path) result(status)
        type(c_ptr), intent(in) :: problem
        character(*), intent(in) :: path
        status = c_save(problem, to_c(path))
    end function

    integer(c_int) function rowmerge_load(problem, path) result(status)
        type(c_ptr), intent(in) :: problem
        character(*), intent(in) :: path
        status = c_load(problem, to_c(path))
    end function

    integer(c_int) function rowmerge_write_trace(problem, path) result(status)
        type(c_ptr), intent(in) :: problem
        character(*), intent(in) :: path
        status = c_write_trace(problem, to_c(path))
    end function

    include "entries_procedures.inc"
    include "matrix.inc"
    include "names.inc"
    include "blocks_procedures.inc"
end module

include "generic.inc"
