# A list is an axis of the grid, and a single value is held fixed.
sample_cost: [0.1, 0.5]
initial: [10, 20]
replications: 10000
seed: 0
