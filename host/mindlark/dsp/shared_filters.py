"""A few unit vectors whose outer products stand in for several sets of symmetric matrices.

`matrices` are shaped (n_sets, n_bands, n, n), and each vector belongs to one band. This is the
INDSCAL decomposition (Carroll and Chang, 1970), by damped alternating least squares.
"""

import numpy as np

from mindlark.core import Floats, Ints

_STEPS = 60
_RIDGE = 0.01  # keeps two vectors from closing up under huge weights of opposite sign


def strongest_vectors(one_set: Floats, count: int) -> tuple[Floats, Ints, Floats]:
    """The eigenvalues of largest size over all bands, with their bands and vectors as rows."""
    size = one_set.shape[-1]
    values, columns = np.linalg.eigh(one_set)
    kept = np.sort(np.argsort(-np.abs(values.ravel()), kind="stable")[:count])
    return values.ravel()[kept], kept // size, columns.mT.reshape(-1, size)[kept]


def shared_vectors(matrices: Floats, count: int) -> tuple[Ints, Floats]:
    """Each vector's band, and the vectors as rows. A set counts by its size."""
    _, bands, vectors = strongest_vectors((matrices @ matrices).sum(axis=0), count)
    for _ in range(_STEPS):
        weights = vector_weights(matrices, bands, vectors)
        normal = weights.T @ weights * _overlaps(bands, vectors)
        normal += np.diag(_RIDGE * normal.diagonal() + 1e-12)
        pulls = np.einsum("sf,sfij,fj->fi", weights, matrices[:, bands], vectors)
        vectors = _unit(vectors + _unit(np.linalg.solve(normal, pulls)))
    return bands, vectors


def vector_weights(matrices: Floats, bands: Ints, vectors: Floats) -> Floats:
    """(n_sets, n_vectors): the weights of the outer products that come nearest to each set."""
    along = np.einsum("fi,sfij,fj->fs", vectors, matrices[:, bands], vectors)
    return np.linalg.solve(_overlaps(bands, vectors) ** 2 + _RIDGE * np.eye(len(bands)), along).T


def _overlaps(bands: Ints, vectors: Floats) -> Floats:
    return vectors @ vectors.T * (bands[:, None] == bands)


def _unit(rows: Floats) -> Floats:
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
