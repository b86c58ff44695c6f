! Helmert blocks: the C functions that are wrapped.
interface
    subroutine c_block_destroy(block) bind(c, name="rowmerge_block_destroy")
        import
        type(c_ptr), value :: block
    end subroutine

    type(c_ptr) function c_block_message(block) bind(c, name="rowmerge_block_message")
        import
        type(c_ptr), value :: block
    end function

    type(c_ptr) function c_block_names(block) bind(c, name="rowmerge_block_names")
        import
        type(c_ptr), value :: block
    end function

    integer(c_int) function c_block_get_integer(block, key, value) bind(c, name="rowmerge_block_get_integer")
        import
        type(c_ptr), value :: block
        character(kind=c_char), intent(in) :: key(*)
        integer(c_int64_t), intent(out) :: value
    end function

    integer(c_int) function c_block_save(block, path) bind(c, name="rowmerge_block_save")
        import
        type(c_ptr), value :: block
        character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int) function c_block_load(block, path) bind(c, name="rowmerge_block_load")
        import
        type(c_ptr), value :: block
        character(kind=c_char), intent(in) :: path(*)
    end function
end interface
