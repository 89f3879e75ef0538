"""`serve --allow-origin`, against Bokeh's own check. No connection is made."""

from urllib.parse import urlparse

import pytest
from bokeh.server.util import check_allowlist
from fl_web.runtime.origins import patterns

from fl_core import InputError
from fl_core.cli.main import main


def admits(value, origin):
    """As Bokeh's websocket handler does it."""
    return check_allowlist(urlparse(origin).netloc.lower(), list(patterns(value, 5006)))


@pytest.mark.parametrize(
    ("value", "admitted", "refused"),
    [
        ("Lab.Example.org:5006", "http://lab.example.org:5006", "http://lab.example.org"),
        ("https://host", "https://host", "https://host:5006"),
        ("HTTPS://Host:8443/layout/", "https://host:8443", "https://host"),
        ("http://host:80/", "http://host", "http://host:8080"),
        ("host:443", "https://host", "https://host:8443"),
        ("host", "http://host", "http://other"),
        ("host", "http://host:5006", "http://host:5007"),
        ("host:05006", "http://host:5006", "http://host"),
        ("host:*", "http://host:1234", "http://other:1234"),
        ("*:5006", "http://any.example:5006", "http://any.example:80"),
        ("*", "http://any.example:5006", None),
        ("*", "https://[2001:db8::1]", None),
        ("*.example.org:5006", "http://a.example.org:5006", "http://a.example.com:5006"),
        ("[2001:DB8:0::1]:5006", "http://[2001:db8::1]:5006", "http://[2001:db8::2]:5006"),
        ("https://[2001:db8::1]", "https://[2001:db8::1]", "https://[2001:db8::1]:5006"),
        ("Bücher.example:5006", "http://xn--bcher-kva.example:5006", "http://bucher.example:5006"),
    ],
)
def test_a_value_admits_what_it_names(value, admitted, refused):
    assert admits(value, admitted)
    assert refused is None or not admits(value, refused)


@pytest.mark.parametrize(
    "value",
    [
        "",
        ":5006",
        "host:",
        "host:http",
        "host:0",
        "host:70000",
        "ftp://host",
        "me@host",
        "lab*.org",
        "a,b",
        "::1",
        "a..b",
        "10.0.0.0/8",
        "0.0.0.0:5006",
    ],
)
def test_a_value_that_can_never_match_is_refused(value):
    with pytest.raises(InputError, match="--allow-origin"):
        patterns(value, 5006)


def test_it_is_refused_before_the_server_starts(capsys, monkeypatch):
    monkeypatch.setattr("panel.io.server.get_server", None)
    assert main(["serve", "--allow-origin", "host:http"]) == 2
    assert "would match no visitor" in capsys.readouterr().err
    monkeypatch.setenv("BOKEH_ALLOW_WS_ORIGIN", "other")
    assert main(["serve", "--allow-origin", "host"]) == 2
    assert "overrule" in capsys.readouterr().err
