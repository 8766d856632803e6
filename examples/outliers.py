"""
Finding outliers
================

A row's p-value is the chance that an ordinary row lies as far from the clusters. Here 30 rows are
scattered over three clusters of 1,000. A level of 0.01 flags those that lie apart, and at most
about one ordinary row in a hundred.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import make_blobs

from evtkmeans import GPDKMeans

clusters, _ = make_blobs(3000, centers=[(-5, 0), (5, 0), (0, 7)], random_state=0)
scattered = np.random.default_rng(0).uniform(-15, 15, (30, 2))
X = np.vstack([clusters, scattered])
model = GPDKMeans(3, random_state=0).fit(X)
is_flagged = model.outlier_pvalues(X) < 0.01

_, ax = plt.subplots(layout="constrained")
ax.scatter(*X.T, s=5, color="grey")
ax.scatter(*X[is_flagged].T, s=70, facecolors="none", edgecolors="C3", label="p < 0.01")
ax.legend()
plt.show()
