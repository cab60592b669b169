# @package _global_
# An aspiration between P and R.
aspiration: 0.5
