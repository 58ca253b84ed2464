"""Dense max-plus matrices: ⊕ is max, ⊗ is +, and ε is -inf.

Entries are floats, which are exact as long as they are whole and below 2**53.
"""

import numpy as np

from maxplan.arrays import Floats

EPSILON = -np.inf


def empty(size: int) -> Floats:
    return np.full((size, size), EPSILON)


def identity(size: int) -> Floats:
    return np.where(np.eye(size, dtype=bool), 0, EPSILON)


def power(matrix: Floats, exponent: int) -> Floats:
    if exponent < 2:
        return matrix if exponent else identity(len(matrix))
    half = power(matrix, exponent // 2)
    return multiply(multiply(half, half), matrix) if exponent % 2 else multiply(half, half)


def multiply(left: Floats, right: Floats) -> Floats:
    """`left ⊗ right`.

    >>> multiply(np.array([[2., 4], [3, 5]]), np.array([[1, EPSILON], [2, 2]])).tolist()
    [[6.0, 6.0], [7.0, 7.0]]
    """
    product = np.full((len(left), right.shape[1]), EPSILON)
    for via in range(len(right)):
        _add_paths(product, left[:, via], right[via])
    return product


def star(matrix: Floats) -> Floats:
    """`E ⊕ A ⊕ A² ⊕ …`: the longest paths of a matrix with no positive circuit, by Floyd-Warshall."""
    closure = matrix.copy()
    np.fill_diagonal(closure, np.maximum(closure.diagonal(), 0))
    for via in range(len(closure)):
        _add_paths(closure, closure[:, via], closure[via])
    return closure


def _add_paths(matrix: Floats, column: Floats, row: Floats) -> None:
    """`matrix ⊕= column ⊗ row`, passing over the entries that are ε."""
    rows, columns = np.flatnonzero(column > EPSILON), np.flatnonzero(row > EPSILON)
    if 4 * len(rows) * len(columns) > matrix.size:
        np.maximum(matrix, column[:, None] + row, out=matrix)
        return
    block = np.ix_(rows, columns)
    matrix[block] = np.maximum(matrix[block], column[rows, None] + row[columns])
