import json

import pytest
from wsproto import ConnectionType, WSConnection
from wsproto.events import Request

from tests.app.harness import running_app


def socket_status(app, **headers):
    greeting = WSConnection(ConnectionType.CLIENT).send(Request(f"127.0.0.1:{app.port}", "/events"))
    lines = greeting.decode().strip().split("\r\n")[1:]
    return app.request(
        "GET", "/events", headers=dict(x.split(": ") for x in lines) | headers
    ).status


def test_only_our_own_host_and_origin_get_in(app):
    assert "default-src 'self'" in app.request("GET", "/").headers["content-security-policy"]
    assert socket_status(app, Origin=app.url) == 101
    for headers in (
        {"Host": f"elsewhere.invalid:{app.port}"},
        {"Host": f"127.0.0.2:{app.port}"},
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ):
        assert app.request("POST", "/api/connect", '{"source": "sim"}', headers).status == 403
        assert socket_status(app, **headers) == 403
    assert app.bench.feed.source is None


def test_with_a_token_every_request_needs_it(tmp_path):
    with running_app(tmp_path, token="right") as app:
        for path in ("/", "/main.js", "/api/clock", "/?token=wrong", "/?token=%C3%A9"):
            assert app.request("GET", path).status == 403
        assert socket_status(app) == 403
        cookie = app.request("GET", "/?token=right").headers["set-cookie"].partition(";")[0]
        assert socket_status(app, Cookie=cookie) == 101
        for host, status in (("127.0.0.2", 200), ("elsewhere.invalid", 403)):
            headers = {"Cookie": cookie, "Host": f"{host}:{app.port}"}
            assert app.request("GET", "/api/clock", headers=headers).status == status


def test_no_request_names_a_file_outside_the_data_folder(app, tmp_path):
    from mindlark import simulate_imagery
    from mindlark.formats.xdf.writer import write_xdf

    outside = tmp_path / "outside.xdf"
    write_xdf(simulate_imagery(2), outside)
    folder = app.data.folder("recordings")
    (folder / "link.xdf").symlink_to(outside)
    for name in (str(outside), "../../outside.xdf", "link.xdf"):
        with pytest.raises(app.Refused, match="among the recordings"):
            app.post("/api/connect", recording=name)
    for prefix in ("", "serial:", "cyton:", "brainflow:cyton:", "brainflow:playback_file,file="):
        with pytest.raises(app.Refused, match=r"not a device|not a serial port|cannot give"):
            app.post("/api/connect", source=f"{prefix}{outside}")
    assert app.request("GET", "/../server.py").status == 404
    outside.rename(folder / "inside.xdf")
    assert app.get("/api/sources")["recordings"] == ["inside.xdf"]
    app.post("/api/connect", recording="inside.xdf")
    assert app.bench.feed.source is not None


@pytest.mark.parametrize(
    "body", ["[]", "{", '{"label": 3}', '{"label": "x", "at_s": NaN}', '{"label": "x"}']
)
def test_bad_requests_get_a_cause_and_a_remedy(app, body):
    response = app.request("POST", "/api/mark", body)
    assert response.status == 400
    assert set(json.loads(response.content)) == {"cause", "remedy"}
