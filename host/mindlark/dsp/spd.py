"""The affine-invariant geometry of covariance matrices (Barachant et al., 2012).

Every function takes stacks shaped (..., n_channels, n_channels).
"""

from collections.abc import Callable

import numpy as np

from mindlark.core import Floats

_MEAN_TOLERANCE = 1e-7
_MEAN_MAX_STEPS = 50


def shrink(covariances: Floats, shrinkage: float) -> Floats:
    """Blend with a multiple of the identity, which keeps rank-deficient matrices invertible."""
    n_channels = covariances.shape[-1]
    level = covariances.trace(axis1=-2, axis2=-1)[..., None, None] * (shrinkage / n_channels)
    return (1 - shrinkage) * covariances + level * np.eye(n_channels)


def _map_eigenvalues(matrices: Floats, function: Callable[[Floats], Floats]) -> Floats:
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ vectors.mT


def power(matrices: Floats, exponent: float) -> Floats:
    return _map_eigenvalues(matrices, lambda values: values**exponent)


def log_map(covariances: Floats, whitener: Floats) -> Floats:
    """Symmetric matrices in the tangent space at the reference, given as `reference ** -0.5`."""
    return _map_eigenvalues(whitener @ covariances @ whitener, np.log)


def _root_and_whitener(matrices: Floats) -> tuple[Floats, Floats]:
    values, vectors = np.linalg.eigh(matrices)
    roots = np.sqrt(values)[..., None, :]
    return (vectors * roots) @ vectors.mT, (vectors / roots) @ vectors.mT


def geodesic(start: Floats, end: Floats, fraction: float) -> Floats:
    root, whitener = _root_and_whitener(start)
    return root @ power(whitener @ end @ whitener, fraction) @ root


def riemannian_mean(covariances: Floats) -> Floats:
    """The mean over the first axis."""
    mean = covariances.mean(axis=0)
    step, last_distance = 1.0, np.inf
    for _ in range(_MEAN_MAX_STEPS):
        root, whitener = _root_and_whitener(mean)
        direction = log_map(covariances, whitener).mean(axis=0)
        distance = float(np.linalg.norm(direction))
        if distance < _MEAN_TOLERANCE:
            break
        if distance > last_distance:  # a full step overshoots on widely spread matrices
            step /= 2
        last_distance = distance
        mean = root @ _map_eigenvalues(step * direction, np.exp) @ root
    return mean


def to_vectors(symmetric: Floats) -> Floats:
    """Upper triangles, scaled so that dot products equal those of the matrices."""
    rows, columns = np.triu_indices(symmetric.shape[-1])
    return symmetric[..., rows, columns] * np.where(rows == columns, 1.0, np.sqrt(2))


def to_matrices(vectors: Floats, n_channels: int) -> Floats:
    """The inverse of `to_vectors`."""
    rows, columns = np.triu_indices(n_channels)
    matrices = np.zeros((*vectors.shape[:-1], n_channels, n_channels))
    entries = vectors / np.where(rows == columns, 1.0, np.sqrt(2))
    matrices[..., rows, columns] = matrices[..., columns, rows] = entries
    return matrices
