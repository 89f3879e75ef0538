"""The five papers, side by side, each under the name of its authors.

tate_smith   flexible bays, their genetic algorithm, and the adaptive penalty
norman       that algorithm under contour distance
ozdemir      a metric for each flow, cranes, and seeding
arapoglu/    the placement of doors
dunker/      fixed sizes: a genetic algorithm over a linear model, and coevolution

The first three share `evolution`, `operators` and `objectives`. `experiments` has their side experiments.
"""
