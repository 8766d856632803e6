"""
A photograph in 16 colours
==========================

Under the paper's rule, a pixel can join a distant colour whose distribution happens to cover it.
Our default, ``reach=1.25``, lets it join only a centre at most 1.25 times as far as its nearest.
"""

import matplotlib.pyplot as plt
from sklearn.datasets import load_sample_image

from evtkmeans import GPDKMeans

photograph = load_sample_image("china.jpg")[::2, ::2] / 255
pixels = photograph.reshape(-1, 3)

_, axes = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
for reach, ax in zip((None, 1.25), axes, strict=True):
    model = GPDKMeans(16, reach=reach, random_state=0).fit(pixels)
    painted = model.cluster_centers_[model.labels_].reshape(photograph.shape)
    ax.imshow(painted.clip(0, 1))
    ax.set(title=f"reach={reach}: squared error {model.inertia_:.0f}", xticks=[], yticks=[])
plt.show()
