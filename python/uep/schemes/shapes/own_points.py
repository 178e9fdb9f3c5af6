"""A user's own labelled points."""

import numpy as np

from ...errors import InputError
from ..constellation import SHAPES, Points
from ..registry import check_type


@SHAPES.built_in("points")
def own_points(points: list[list[float]]) -> Points:
    """A constellation from the user's own [re, im] pairs, in label order."""
    labels: dict[complex, int] = {}
    for label, pair in enumerate(points):
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise InputError(f"the point of label {label} must be [re, im], not {pair!r:.60}")
        for coordinate in pair:
            check_type(f"each coordinate of label {label}", coordinate, float)
        first = labels.setdefault(complex(*pair), label)
        if first != label:
            raise InputError(f"labels {first} and {label} have the same point, {pair}; move one")
    return np.array(list(labels), complex)
