"""Dense max-plus matrices: ⊕ is max, ⊗ is +, and ε is -inf.

Entries are floats, which are exact as long as they are whole and below 2**53.
"""

import numpy as np

from maxplan.arrays import Floats

EPSILON = -np.inf
_DENSE_SHARE = 1 / 4  # of the entries, from which working on all is faster than picking some out


def empty(size: int) -> Floats:
    """Returns the square matrix with ε everywhere."""
    return np.full((size, size), EPSILON)


def identity(size: int) -> Floats:
    """Returns E, with 0 on the diagonal and ε elsewhere."""
    return np.where(np.eye(size, dtype=bool), 0, EPSILON)


def power(matrix: Floats, exponent: int) -> Floats:
    """Returns `matrix ⊗ … ⊗ matrix`, by repeated squaring."""
    if exponent == 0:
        return identity(len(matrix))
    if exponent == 1:
        return matrix
    half = power(matrix, exponent // 2)
    square = multiply(half, half)
    return multiply(square, matrix) if exponent % 2 else square


def multiply(left: Floats, right: Floats) -> Floats:
    """Returns `left ⊗ right`.

    >>> multiply(np.array([[2., 4], [3, 5]]), np.array([[1, EPSILON], [2, 2]])).tolist()
    [[6.0, 6.0], [7.0, 7.0]]
    """
    product = np.full((len(left), right.shape[1]), EPSILON)
    for via in range(len(right)):
        _add_paths(product, left[:, via], right[via])
    return product


def star(matrix: Floats) -> Floats:
    """Returns `E ⊕ A ⊕ A² ⊕ …`: the longest paths of a matrix with no positive circuit, by Floyd-Warshall."""
    closure = matrix.copy()
    np.fill_diagonal(closure, np.maximum(closure.diagonal(), 0))
    for via in range(len(closure)):
        _add_paths(closure, closure[:, via], closure[via])
    return closure


def _add_paths(matrix: Floats, column: Floats, row: Floats) -> None:
    """Does `matrix ⊕= column ⊗ row`, passing over the entries that are ε."""
    rows = np.flatnonzero(column > EPSILON)
    columns = np.flatnonzero(row > EPSILON)
    if len(rows) * len(columns) > _DENSE_SHARE * matrix.size:
        np.maximum(matrix, column[:, None] + row, out=matrix)
        return
    block = np.ix_(rows, columns)
    matrix[block] = np.maximum(matrix[block], column[rows, None] + row[columns])
