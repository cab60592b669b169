# @package _global_
# An aspiration that follows the payoff.
aspiration: 0.5
rule:
  habituation: 0.2
