"""Damaged inputs, and what every reader owes them: a result, or one short line."""

import pytest
from hypothesis import strategies as st

from l2r.errors import InputError

_DEBRIS = [
    *(char.encode() for char in "\0\n\r\t \"'\\,;:@%+-−/#.e01(){}[]é²"),
    *(b"nan", b"1e999", b"1e308", b"/0", b"9" * 5000, b"[" * 5000, b"\xff\xfe"),
]


@st.composite
def damaged(draw, samples):
    """One of the samples, as bytes, with a few stretches cut, repeated or overwritten."""
    data = draw(st.sampled_from(samples))
    data = data if isinstance(data, bytes) else data.encode()
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        end = start + draw(st.sampled_from([0, 1, 1, 2, 8, len(data)]))
        patch = draw(st.sampled_from([b"", data[start:end] * 2]) | st.sampled_from(_DEBRIS) | st.binary(max_size=3))
        data = data[:start] + patch + data[end:]
    return data


def result_or_none(read, source):
    try:
        return read(source)
    except InputError as error:
        _assert_one_line(str(error))
        return None


def refusal(read, source):
    with pytest.raises(InputError) as caught:
        read(source)
    _assert_one_line(str(caught.value))
    return str(caught.value)


def _assert_one_line(message):
    assert message.isprintable()
    assert len(message) < 500
