"""The app answers only its own browser, and reaches only its own folder."""

from urllib.parse import urlsplit

import psutil
import pytest

from plants import SOLAR_CASE


def test_it_listens_on_loopback_only(app):
    sockets = psutil.Process(app.process.pid).net_connections()
    assert [own.laddr.ip for own in sockets if own.status == "LISTEN"] == ["127.0.0.1"]


@pytest.mark.parametrize("path", ["/", "/static/app.css", "/runs", "/nothing", "/?token=wrong"])
def test_without_the_token_nothing_is_shown(app, path):
    answer = app.get(path, headers={"Cookie": "a=b"})
    assert answer.status_code == 403 and "Set-Cookie" not in answer.headers


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.invalid:{port}"},
        {"Origin": "http://rebound.invalid:{port}"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_another_host_or_origin_is_refused_even_with_the_token(app, headers):
    headers = {name: own.format(port=urlsplit(app.root).port) for name, own in headers.items()}
    answer = app.post(f"/sites?token={app.token}", json={"name": "intruder"}, headers=headers)
    assert answer.status_code == 403 and not (app.folder / "intruder.toml").exists()


def test_a_page_on_another_port_cannot_use_the_cookie(app):
    assert app.get("/", headers={"Sec-Fetch-Site": "same-site"}).status_code == 403
    assert app.get("/", headers={"Sec-Fetch-Site": "same-origin"}).status_code == 200


@pytest.mark.parametrize(
    "text",
    [
        'base = "../secret.toml"',
        'demand.file = "../secret.csv"',
        'demand.file = "link.csv"',
        'base = "beijing-hotel"\nweather.file = "../secret.csv"',
        'base = "beijing-hotel"\ngrid.urdb = "../secret.csv"',
        'base = "beijing-hotel"\nfutures.a.fuels.gas.price.file = "../secret.csv"',
    ],
)
def test_a_case_reads_nothing_outside_the_folder(app, text):
    if not (link := app.folder / "link.csv").is_symlink():
        link.symlink_to("../secret.csv")
    app.write("nosy", text)
    found = app.understood("nosy", "demand")["html"]
    assert "is outside" in found
    assert "top_secret" not in found + app.get("/sites/nosy/keys").text


def test_nor_does_its_run(app):
    app.write("nosy-run", 'demand.file = "../secret.csv"')
    assert "is outside" in app.page_with(app.start("nosy-run"), "Failed")


def test_links_and_names_lead_nowhere_else(app):
    home = app.folder.parent
    (app.folder / "linked.toml").symlink_to(home / "secret.toml")
    for path in ("/sites/linked/keys", "/sites/..%2Fsecret/keys", "/static/..%2Fguard.py"):
        assert app.get(path).status_code == 404
    for name in ("../escaped", "a/b", "a\\b", ".hidden", "NUL", "", "x" * 300):
        assert app.post("/sites", json={"name": name}).status_code == 400
    file = app.post("/files", params={"name": "../../.up\n.csv"}, data=b"1").json()["file"]
    assert (app.folder / file).parent == app.folder / "files"
    assert {path.name for path in home.iterdir()} == {"sites", "secret.toml", "secret.csv"}


def test_a_result_that_holds_a_link_is_not_served(app):
    (result := app.folder / "results" / "planted").mkdir(parents=True)
    (result / "summary.json").write_text("{}")
    (result / "report.html").symlink_to(app.folder.parent / "secret.toml")
    for path in ("report", "files/report.html", "files/report.xlsx"):
        assert "holds the link" in app.get(f"/runs/planted/{path}").json()["error"]


def test_an_upload_has_a_limit_and_replaces_no_file(app):
    too_large = app.post("/files?name=big.csv", data=b"1" * 50_000_001)
    assert too_large.status_code == 413 and "50 MB" in too_large.text
    names = [app.post("/files?name=m.csv", data=own).json()["file"] for own in (b"1", b"2", b"1")]
    assert names == ["files/m.csv", "files/m-2.csv", "files/m.csv"]


def test_a_malformed_request_changes_nothing(app):
    app.write("steady", SOLAR_CASE)
    start = b'{"revision": "%b", "edits": ' % app.revision("steady").encode()
    edits = [b'[{"key": [0]}]}', b'[{"key": ["name"], "text": "\\ud800"}]}', b"3}"]
    for body in (b"", b"[]", b"[" * 9999, b"\xff", *(start + own for own in edits)):
        assert app.post("/sites/steady/edits", data=body).status_code == 400
    assert app.read("steady") == SOLAR_CASE
