"""
What a fit has learned
======================

On the left are the contours of each cluster's covering probability. They are cut off where the
cluster is out of reach, because another centre is much nearer. On the right, one cluster's nearest
outsiders are set against the distribution that was fitted to them. Points on the diagonal are a
good fit.
"""

import matplotlib.pyplot as plt
from sklearn.datasets import make_blobs

from evtkmeans import GPDKMeans
from evtkmeans.plot import plot_covering, plot_tail_qq

X, _ = make_blobs(900, centers=3, random_state=0)
model = GPDKMeans(3, random_state=0).fit(X)

_, (left, right) = plt.subplots(1, 2, figsize=(9, 4), layout="constrained")
plot_covering(model, X, ax=left)
plot_tail_qq(model, X, cluster=0, ax=right)
plt.show()
