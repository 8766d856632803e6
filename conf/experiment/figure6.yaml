defaults:
  - /lists/all_algos@_here_
  - _self_

_target_: experiments.figures.curves.draw
name: figure6
metric: acc
panels:
  narrow:
    dataset: synthetic n=4000 d=50 k=50 sigma=2 box=1 noise_features={}
    values: [10, 20, 50, 100, 200]
    label: Added N(0, 1) features
    title: Centres in [−1, 1]
    scale: log
  wide:
    dataset: synthetic n=4000 d=50 k=50 sigma=2 box=10 noise_features={}
    values: [10, 20, 50, 100, 200]
    label: Added N(0, 1) features
    title: Centres in [−10, 10]
    scale: log
caption: >
  Figure 6. ACC against the number of uninformative features. n = 4000, d = 50, k = 50 and σ = 2,
  standardised. The paper does not say where the centres lie, so two ranges are shown, each on its
  own scale. Lines are means over the seeds, and bands one standard deviation.
