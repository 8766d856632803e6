"""scikit-learn's Gaussian mixture."""

from dataclasses import dataclass

import numpy as np
from sklearn.mixture import GaussianMixture


@dataclass
class GMM:
    """With "auto", covariances are full unless the data are wide or a cluster has too few rows."""

    n_clusters: int
    max_full_features: int = 100
    max_iter: int = 100
    random_state: int | None = None
    covariance_type: str = "auto"
    reg_covar: float = 1e-6

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        n_rows, n_features = X.shape
        kind = self.covariance_type
        if kind == "auto":
            most_features = min(self.max_full_features, n_rows / self.n_clusters / 2)
            kind = "full" if n_features <= most_features else "diag"
        model = GaussianMixture(
            self.n_clusters,
            covariance_type=kind,
            reg_covar=self.reg_covar,
            max_iter=self.max_iter,
            random_state=self.random_state,
        )
        labels = model.fit_predict(X)
        self.n_iter_ = model.n_iter_
        self.notes_ = {"full_covariance": float(kind == "full")}
        return labels
