defaults:
  - /lists/all_algos@_here_
  - _self_

_target_: experiments.figures.gallery.draw
name: figure3
dataset: synthetic n=1000 d=2 sigma=0.2
ks: [3, 4, 5]
caption: >
  Figure 3. All twelve algorithms on 2-D Gaussians. n = 1000 and σ = 0.2, with the first seed only.
  Grey crosses are DBSCAN's noise.
