! Not for users: the procedures of one_kind.inc for each kind of integer.
module rowmerge_with_int32
    use, intrinsic :: iso_c_binding, only: ik => c_int32_t
    include "one_kind.inc"
end module

module rowmerge_with_int64
    use, intrinsic :: iso_c_binding, only: ik => c_int64_t
    include "one_kind.inc"
end module

! The module rowmerge, with generic interfaces to the functions that take sizes and indices: the integers of a
! call may all have 32 bits, or all 64. It is a module apart because a generic name refuses an element, such as
! value(k), in place of an array, which programs that use the module rowmerge may rely on.
module rowmerge_generic
    use rowmerge, plain_create => rowmerge_create, plain_set_integer => rowmerge_set_integer, &
        plain_lstsq => rowmerge_lstsq, plain_add_row => rowmerge_add_row, plain_add_csr => rowmerge_add_csr, &
        plain_add_csc => rowmerge_add_csc, plain_add_triplets => rowmerge_add_triplets, &
        plain_set_values_csr => rowmerge_set_values_csr, &
        plain_set_values_triplets => rowmerge_set_values_triplets, &
        plain_set_covariance => rowmerge_set_covariance, plain_set_column_order => rowmerge_set_column_order, &
        plain_withdraw_rows => rowmerge_withdraw_rows, plain_cofactors => rowmerge_cofactors, &
        plain_cofactor_block => rowmerge_cofactor_block
    use rowmerge_with_int32
    use rowmerge_with_int64
    implicit none

    private :: plain_create, plain_set_integer, plain_lstsq, plain_add_row, plain_add_csr, plain_add_csc, &
        plain_add_triplets, plain_set_values_csr, plain_set_values_triplets, plain_set_covariance, &
        plain_set_column_order, plain_withdraw_rows, plain_cofactors, plain_cofactor_block
end module
