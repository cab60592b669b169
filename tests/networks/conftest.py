import pytest

from moodynet.networks.files import read_network


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Reads text or bytes as a network file of the given name."""
    folder = tmp_path_factory.mktemp("networks")

    def read(content, name="edges.txt", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_network(folder / name, **options)

    return read
