# @package _global_
# An aspiration between R and T.
aspiration: 1.25
