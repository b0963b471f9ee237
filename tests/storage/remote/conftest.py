import pytest

from tests.storage.remote import servers


@pytest.fixture(scope="module")
def server(data, tmp_path_factory):
    """Oxigraph's, with the TriG that the module's fixture `data` gives."""
    folder = tmp_path_factory.mktemp("oxigraph")
    (folder / "data.trig").write_text(data, encoding="utf-8")
    with servers.oxigraph(folder, "data.trig") as running:
        yield running


@pytest.fixture
def between(server):
    with servers.Between(server.url) as running:
        yield running
