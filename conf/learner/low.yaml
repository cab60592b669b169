# @package _global_
# An aspiration between S and P.
aspiration: -0.25
