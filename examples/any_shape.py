"""
Clusters of any shape
=====================

``CoveringClustering`` follows curved clusters, and chooses their number. ``KMeans`` is given that
number, but can only draw straight borders.
"""

import matplotlib.pyplot as plt
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs, make_circles, make_moons

from evtkmeans import CoveringClustering

moons, _ = make_moons(1000, noise=0.06, random_state=0)
circles, _ = make_circles(1000, noise=0.05, factor=0.5, random_state=0)
blobs, _ = make_blobs(1000, centers=3, random_state=170)
stretched_blobs = blobs @ [[0.6, -0.6], [-0.4, 0.8]]
shapes = [moons, circles, stretched_blobs]

_, axes = plt.subplots(2, 3, figsize=(9, 6), layout="constrained")
for X, column in zip(shapes, axes.T, strict=True):
    covering = CoveringClustering("auto", random_state=0).fit(X)
    kmeans = KMeans(covering.n_clusters_, random_state=0).fit(X)
    for model, ax in zip((covering, kmeans), column, strict=True):
        ax.scatter(*X.T, c=model.labels_, s=6, cmap="tab10", vmax=9)
        ax.set(title=type(model).__name__, xticks=[], yticks=[])
plt.show()
