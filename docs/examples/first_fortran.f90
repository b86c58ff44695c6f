! The heights of two points, from three measurements: x1 = 10.0, x2 - x1 = 2.0 and x2 = 12.3.
program first
    use rowmerge
    implicit none
    integer, parameter :: long = c_int64_t
    integer(long), parameter :: start(4) = [1, 2, 4, 5], column(4) = [1, 1, 2, 2]
    real(c_double), parameter :: value(4) = [1, -1, 1, 1], b(3) = [10.0d0, 2.0d0, 12.3d0]
    real(c_double) :: x(2)
    character(:), allocatable :: message

    if (rowmerge_lstsq(3_long, 2_long, 1_long, start, column, value, b, x=x, message=message) /= 0) then
        error stop message
    end if
    print "(f0.2, 1x, f0.2)", x ! 10.10 12.20
end program
