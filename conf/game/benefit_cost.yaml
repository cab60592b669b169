# A cooperator pays the cost to give the other the benefit.
name: benefit_cost
benefit: 5.0
cost: 1.0
