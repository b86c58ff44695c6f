! Helmert blocks: the wrappers.

subroutine rowmerge_block_destroy(block)
    type(c_ptr), intent(inout) :: block
    call c_block_destroy(block)
    block = c_null_ptr
end subroutine

integer(c_int) function rowmerge_block_get_integer(block, key, value) result(status)
    type(c_ptr), intent(in) :: block
    character(*), intent(in) :: key
    integer(c_int64_t), intent(out) :: value
    status = c_block_get_integer(block, to_c(key), value)
end function

function rowmerge_block_message(block) result(text)
    type(c_ptr), intent(in) :: block
    character(:), allocatable :: text
    call from_c(c_block_message(block), text)
end function

function rowmerge_block_names(block) result(text)
    type(c_ptr), intent(in) :: block
    character(:), allocatable :: text
    call from_c(c_block_names(block), text)
end function

integer(c_int) function rowmerge_block_save(block, path) result(status)
    type(c_ptr), intent(in) :: block
    character(*), intent(in) :: path
    status = c_block_save(block, to_c(path))
end function

integer(c_int) function rowmerge_block_load(block, path) result(status)
    type(c_ptr), intent(in) :: block
    character(*), intent(in) :: path
    status = c_block_load(block, to_c(path))
end function
