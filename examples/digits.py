"""
In place of KMeans
==================

``GPDKMeans`` and ``KMeans`` cluster handwritten digits from the same twenty starts. A point above
the line is a start from which ``GPDKMeans`` came nearer to the true digits. Standardised pixels are
where the method helps most.
"""

import matplotlib.pyplot as plt
from sklearn.cluster import KMeans
from sklearn.datasets import load_digits
from sklearn.preprocessing import scale

from evtkmeans import GPDKMeans
from evtkmeans.metrics import clustering_accuracy

X, y = load_digits(return_X_y=True)
X = scale(X)
theirs = []
ours = []
for seed in range(20):
    theirs.append(clustering_accuracy(y, KMeans(10, random_state=seed).fit_predict(X)))
    ours.append(clustering_accuracy(y, GPDKMeans(10, random_state=seed).fit_predict(X)))

_, ax = plt.subplots(layout="constrained")
ax.scatter(theirs, ours)
ax.axline((min(theirs), min(theirs)), slope=1, color="grey")
ax.set(xlabel="Accuracy of KMeans", ylabel="Accuracy of GPDKMeans", aspect="equal")
plt.show()
