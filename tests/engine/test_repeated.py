import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from crowdflow.computing.repeated import Repeated

WHOLE = np.arange(1.0, 9.0)
CALLS = [
    ((WHOLE,), WHOLE, 2),
    ((WHOLE,), WHOLE + 1, 3),
    ((WHOLE,), WHOLE, 0.5),
    ((WHOLE,), WHOLE[::2], 2),
    ((WHOLE,), WHOLE.astype(int), 2),
    ((WHOLE,), WHOLE.reshape(2, 4).copy(), 2),
    ((WHOLE.astype(int),), WHOLE, 2),
]


def last_scaled(fixed, values, scale):
    return fixed[0][1] + values.flat[values.size - 1] * scale


def test_a_change_of_any_type_is_noticed():
    """Each kernel is new, since one with several versions is always asked for the types."""
    for other in CALLS[1:]:
        repeated = Repeated(numba.njit(last_scaled))
        for call in (CALLS[0], CALLS[0], other, other, CALLS[0]):
            assert repeated(*call) == last_scaled(*call)


class Counted:
    def __init__(self):
        self.kernel, self.calls = numba.njit(last_scaled), 0
        self.overloads = self.kernel.overloads

    def __call__(self, *arguments):
        self.calls += 1
        return self.kernel(*arguments)


COUNTED = Counted()


@given(st.lists(st.tuples(st.integers(1, 8), st.integers(-9, 9)), min_size=1))
def test_new_values_of_the_same_types_are_not_typed_again(calls):
    repeated, fixed, before = Repeated(COUNTED), (WHOLE,), COUNTED.calls
    for size, scale in calls:
        assert repeated(fixed, WHOLE[:size], scale) == 2 + size * scale
    assert COUNTED.calls == before + 1
