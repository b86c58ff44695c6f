! The body of a module that serves the integers of kind ik. The entries of a matrix are read where they are.
use rowmerge, plain_create => rowmerge_create, plain_set_integer => rowmerge_set_integer, &
    plain_lstsq => rowmerge_lstsq, plain_add_row => rowmerge_add_row, plain_add_csr => rowmerge_add_csr, &
    plain_add_csc => rowmerge_add_csc, plain_add_triplets => rowmerge_add_triplets, &
    plain_set_values_csr => rowmerge_set_values_csr, plain_set_values_triplets => rowmerge_set_values_triplets, &
    plain_set_covariance => rowmerge_set_covariance, plain_set_column_order => rowmerge_set_column_order, &
    plain_withdraw_rows => rowmerge_withdraw_rows, plain_cofactors => rowmerge_cofactors, &
    plain_cofactor_block => rowmerge_cofactor_block
implicit none
private

integer(c_int), parameter :: width = merge(ROWMERGE_INT32, 0, ik == c_int32_t)

public :: rowmerge_create, rowmerge_set_integer, rowmerge_lstsq, rowmerge_add_row, rowmerge_add_csr, &
    rowmerge_add_csc, rowmerge_add_triplets, rowmerge_set_values_csr, rowmerge_set_values_triplets, &
    rowmerge_set_covariance, rowmerge_set_column_order, rowmerge_withdraw_rows, rowmerge_cofactors, &
    rowmerge_cofactor_block

interface rowmerge_create
    module procedure create
end interface
interface rowmerge_set_integer
    module procedure set_integer
end interface
interface rowmerge_lstsq
    module procedure lstsq, lstsq_complex
end interface
interface rowmerge_add_row
    module procedure add_row
end interface
interface rowmerge_add_csr
    module procedure add_csr
end interface
interface rowmerge_add_csc
    module procedure add_csc
end interface
interface rowmerge_add_triplets
    module procedure add_triplets
end interface
interface rowmerge_set_values_csr
    module procedure set_values_csr
end interface
interface rowmerge_set_values_triplets
    module procedure set_values_triplets
end interface
interface rowmerge_set_covariance
    module procedure set_covariance
end interface
interface rowmerge_set_column_order
    module procedure set_column_order
end interface
interface rowmerge_withdraw_rows
    module procedure withdraw_rows
end interface
interface rowmerge_cofactors
    module procedure some_cofactors
end interface
interface rowmerge_cofactor_block
    module procedure cofactor_block
end interface

contains

elemental integer(c_int64_t) function wide(number)
    integer(ik), intent(in) :: number
    wide = number
end function

! The entries that the offsets of so many lines cover. The library refuses the lines if they are negative.
pure integer(c_int64_t) function covered(start, lines)
    integer(ik), intent(in) :: start(*)
    integer(c_int64_t), intent(in) :: lines
    covered = max(wide(start(max(lines, 0_c_int64_t) + 1)) - start(1), 0_c_int64_t)
end function

integer(c_int64_t) function figure(problem, key)
    type(c_ptr), intent(in) :: problem
    character(*), intent(in) :: key
    if (rowmerge_get_integer(problem, key, figure) /= ROWMERGE_SUCCESS) figure = 0
end function

! The first element of an array of any rank, for a function that takes its address.
! Passed on as an optional argument, the null pointer is absent.
function flat(array)
    type(*), optional, target :: array(..)
    real(c_double), pointer, contiguous :: flat(:)
    real(c_double), target, save :: nothing(0)
    flat => null()
    if (.not. present(array)) return
    flat => nothing
    if (size(array) /= 0) call c_f_pointer(c_loc(array), flat, [1])
end function

integer(c_int) function create(columns, sides, problem) result(status)
    integer(ik), intent(in) :: columns, sides
    type(c_ptr), intent(out) :: problem
    status = plain_create(wide(columns), wide(sides), problem)
end function

integer(c_int) function set_integer(problem, key, value) result(status)
    type(c_ptr), intent(in) :: problem
    character(*), intent(in) :: key
    integer(ik), intent(in) :: value
    status = plain_set_integer(problem, key, wide(value))
end function

integer(c_int) function lstsq(rows, columns, sides, start, column, value, b, weight, x, message, residuals, rank) result(status)
    integer(ik), intent(in) :: rows, columns, sides, start(*), column(*)
    real(c_double), intent(in) :: value(*)
    real(c_double), intent(in), contiguous, target :: b(..)
    real(c_double), intent(in), optional :: weight(*)
    real(c_double), intent(inout), contiguous, target :: x(..)
    character(:), allocatable, intent(out), optional :: message
    real(c_double), intent(inout), optional, contiguous, target :: residuals(..)
    integer(ik), intent(out), optional :: rank
    character(:), allocatable :: text
    integer(c_int64_t) :: found
    status = rowmerge_lstsq_entries(ROWMERGE_CSR + width, wide(rows), wide(columns), wide(sides), &
        covered(start, wide(rows)), start, column, value, flat(b), weight, flat(x), flat(residuals), found, text)
    if (present(message)) message = text
    if (present(rank) .and. status == ROWMERGE_SUCCESS) rank = int(found, ik)
end function

integer(c_int) function lstsq_complex(rows, columns, sides, start, column, value, b, weight, x, message, &
        residuals, rank) result(status)
    integer(ik), intent(in) :: rows, columns, sides, start(*), column(*)
    complex(c_double_complex), intent(in) :: value(*)
    complex(c_double_complex), intent(in), contiguous, target :: b(..)
    real(c_double), intent(in), optional :: weight(*)
    complex(c_double_complex), intent(inout), contiguous, target :: x(..)
    character(:), allocatable, intent(out), optional :: message
    complex(c_double_complex), intent(inout), optional, contiguous, target :: residuals(..)
    integer(ik), intent(out), optional :: rank
    character(:), allocatable :: text
    integer(c_int64_t) :: found
    status = rowmerge_lstsq_entries(ROWMERGE_CSR + width + ROWMERGE_COMPLEX, wide(rows), wide(columns), wide(sides), &
        covered(start, wide(rows)), start, column, value, flat(b), weight, flat(x), flat(residuals), found, text)
    if (present(message)) message = text
    if (present(rank) .and. status == ROWMERGE_SUCCESS) rank = int(found, ik)
end function

integer(c_int) function add_row(problem, kind, count, column, value, rhs, weight, label) result(status)
    type(c_ptr), intent(in) :: problem
    integer(c_int), intent(in) :: kind
    integer(ik), intent(in) :: count, column(*), label
    real(c_double), intent(in) :: value(*), weight
    real(c_double), intent(in), optional, contiguous, target :: rhs(..)
    status = plain_add_row(problem, kind, wide(count), wide(column(:count)), value, flat(rhs), weight, wide(label))
end function

integer(c_int) function add_csr(problem, kind, rows, start, column, value, rhs, weight) result(status)
    type(c_ptr), intent(in) :: problem
    integer(c_int), intent(in) :: kind
    integer(ik), intent(in) :: rows, start(*), column(*)
    real(c_double), intent(in) :: value(*)
    real(c_double), intent(in), optional, contiguous, target :: rhs(..)
    real(c_double), intent(in), optional :: weight(*)
    status = rowmerge_add_entries(problem, kind, ROWMERGE_CSR + width, wide(rows), covered(start, wide(rows)), &
        start, column, value, flat(rhs), weight)
end function

integer(c_int) function add_csc(problem, kind, rows, start, row, value, rhs, weight) result(status)
    type(c_ptr), intent(in) :: problem
    integer(c_int), intent(in) :: kind
    integer(ik), intent(in) :: rows, start(*), row(*)
    real(c_double), intent(in) :: value(*)
    real(c_double), intent(in), optional, contiguous, target :: rhs(..)
    real(c_double), intent(in), optional :: weight(*)
    status = rowmerge_add_entries(problem, kind, ROWMERGE_CSC + width, wide(rows), &
        covered(start, figure(problem, "columns")), start, row, value, flat(rhs), weight)
end function

integer(c_int) function add_triplets(problem, kind, rows, count, row, column, value, rhs, weight) result(status)
    type(c_ptr), intent(in) :: problem
    integer(c_int), intent(in) :: kind
    integer(ik), intent(in) :: rows, count, row(*), column(*)
    real(c_double), intent(in) :: value(*)
    real(c_double), intent(in), optional, contiguous, target :: rhs(..)
    real(c_double), intent(in), optional :: weight(*)
    status = rowmerge_add_entries(problem, kind, ROWMERGE_TRIPLETS + width, wide(rows), wide(count), row, column, &
        value, flat(rhs), weight)
end function

integer(c_int) function set_values_csr(problem, kind, start, column, value) result(status)
    type(c_ptr), intent(in) :: problem
    integer(c_int), intent(in) :: kind
    integer(ik), intent(in) :: start(*), column(*)
    real(c_double), intent(in) :: value(*)
    integer(c_int64_t) :: rows
    rows = figure(problem, merge("constraints", "rows       ", kind == ROWMERGE_CONSTRAINT))
    status = rowmerge_set_entries(problem, kind, ROWMERGE_CSR + width, covered(start, rows), start, column, value)
end function

integer(c_int) function set_values_triplets(problem, kind, count, row, column, value) result(status)
    type(c_ptr), intent(in) :: problem
    integer(c_int), intent(in) :: kind
    integer(ik), intent(in) :: count, row(*), column(*)
    real(c_double), intent(in) :: value(*)
    status = rowmerge_set_entries(problem, kind, ROWMERGE_TRIPLETS + width, wide(count), row, column, value)
end function

integer(c_int) function set_covariance(problem, count, row, column, value) result(status)
    type(c_ptr), intent(in) :: problem
    integer(ik), intent(in) :: count, row(*), column(*)
    real(c_double), intent(in) :: value(*)
    status = plain_set_covariance(problem, wide(count), wide(row(:count)), wide(column(:count)), value)
end function

integer(c_int) function set_column_order(problem, order) result(status)
    type(c_ptr), intent(in) :: problem
    integer(ik), intent(in) :: order(*)
    integer(c_int64_t) :: columns
    columns = figure(problem, "columns")
    status = plain_set_column_order(problem, wide(order(:columns)))
end function

integer(c_int) function withdraw_rows(problem, kind, count, row) result(status)
    type(c_ptr), intent(in) :: problem
    integer(c_int), intent(in) :: kind
    integer(ik), intent(in) :: count, row(*)
    status = plain_withdraw_rows(problem, kind, wide(count), wide(row(:count)))
end function

integer(c_int) function some_cofactors(problem, count, row, column, cofactors) result(status)
    type(c_ptr), intent(in) :: problem
    integer(ik), intent(in) :: count, row(*), column(*)
    real(c_double), intent(out) :: cofactors(*)
    status = plain_cofactors(problem, wide(count), wide(row(:count)), wide(column(:count)), cofactors)
end function

integer(c_int) function cofactor_block(problem, count, unknown, block) result(status)
    type(c_ptr), intent(in) :: problem
    integer(ik), intent(in) :: count, unknown(*)
    real(c_double), intent(inout), contiguous, target :: block(..)
    status = plain_cofactor_block(problem, wide(count), wide(unknown(:count)), flat(block))
end function
