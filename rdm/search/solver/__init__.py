"""What both searches share: candidate rules, their figures, their scores and the knapsack."""
