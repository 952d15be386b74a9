import pytest

from served_app import served


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    """Its folder has a secret beside it. Each test names its own sites."""
    home = tmp_path_factory.mktemp("home")
    (home / "secret.toml").write_text("top_secret = 1\n")
    (home / "secret.csv").write_text("top_secret,b\n1,2\n")
    with served(home / "sites") as running:
        yield running
