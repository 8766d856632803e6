"""
Learning from a stream
======================

``MiniBatchGPDKMeans`` takes the rows a batch at a time, in memory that does not grow. Each batch is
labelled before the model learns from it, so the curve shows the accuracy on unseen rows.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import make_blobs

from evtkmeans import MiniBatchGPDKMeans
from evtkmeans.metrics import clustering_accuracy

X, y = make_blobs(12_000, n_features=20, centers=10, cluster_std=8.0, random_state=0)
first, *batches = np.split(np.arange(len(X)), 60)

model = MiniBatchGPDKMeans(10, random_state=0).partial_fit(X[first])
accuracies = []
for batch in batches:
    accuracies.append(clustering_accuracy(y[batch], model.predict(X[batch])))
    model.partial_fit(X[batch])

_, ax = plt.subplots(layout="constrained")
ax.plot([batch[0] for batch in batches], accuracies)
ax.set(xlabel="Rows seen", ylabel="Accuracy on the next batch")
plt.show()
