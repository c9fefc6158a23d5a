import pytest

import pipeworth


@pytest.fixture
def file(tmp_path):
    def write(content, name="input.dat"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


@pytest.fixture
def inspect(file):
    return lambda content, name="input.dat": pipeworth.inspect(file(content, name))
