# One algorithm on one data set. A list that is null stands for the `dataset` or `algo` chosen.
_target_: experiments.compare.compare
name: single
title: Scores
datasets: null
algos: null
