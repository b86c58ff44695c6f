! Helmert blocks: the functions that need no wrapper.
interface
    integer(c_int) function rowmerge_block_create(block) bind(c)
        import
        type(c_ptr), intent(out) :: block
    end function

    integer(c_int) function rowmerge_used_unknowns(problem, used) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), intent(out) :: used(*)
    end function

    integer(c_int) function rowmerge_reduce(problem, count, junction, block) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: count
        integer(c_int64_t), intent(in) :: junction(*)
        type(c_ptr), value :: block
    end function

    integer(c_int) function rowmerge_substitute(problem, count, junction, x) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: count
        real(c_double), intent(in) :: junction(*)
        real(c_double), intent(out) :: x(*)
    end function

    integer(c_int) function rowmerge_partition(problem, parts, equation_part, constraint_part) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: parts
        integer(c_int64_t), intent(out) :: equation_part(*)
        integer(c_int64_t), intent(out) :: constraint_part(*)
    end function

    integer(c_int) function rowmerge_add_block(problem, block, unknown) bind(c)
        import
        type(c_ptr), value :: problem
        type(c_ptr), value :: block
        integer(c_int64_t), intent(in) :: unknown(*)
    end function

    integer(c_int) function rowmerge_complement(problem, number, block) bind(c)
        import
        type(c_ptr), value :: problem
        integer(c_int64_t), value :: number
        type(c_ptr), value :: block
    end function

    integer(c_int) function rowmerge_block_pack(block, bytes) bind(c)
        import
        type(c_ptr), value :: block
        integer(c_int8_t), intent(out) :: bytes(*)
    end function

    integer(c_int) function rowmerge_block_unpack(block, bytes, size) bind(c)
        import
        type(c_ptr), value :: block
        integer(c_int8_t), intent(in) :: bytes(*)
        integer(c_int64_t), value :: size
    end function
end interface
