import pytest


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Writes text or bytes to a file with the given suffix. It outlives a test, so that hypothesis can use it."""
    folder = tmp_path_factory.mktemp("inputs")

    def save(content, suffix=".csv"):
        path = folder / f"input{suffix}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
