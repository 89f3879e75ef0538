"""The values of `serve --allow-origin`, as patterns for Bokeh's `check_allowlist`.

Bokeh compares the host of a page's origin, in lower case and without its scheme. A browser leaves out the
scheme's own port, and Bokeh then reads port 80, even for https.
"""

import ipaddress
import re

from fl_core import InputError

_ORIGIN = re.compile(
    r"(?:(?P<scheme>[a-z]+)://)?(?P<host>\[[^]]*\]|[^:/@\s]+)(?::(?P<port>[0-9]{1,5}|\*))?(?P<path>/\S*)?"
)
_LABEL = re.compile(r"\*|[a-z0-9_-]+")


def patterns(origin: str, served_port: int) -> set[str]:
    """What admits pages from this origin. A bare name stands for the usual port and for the served one."""
    refusal = InputError(
        f"--allow-origin {origin!r} would match no visitor. Give what their address bar shows, "
        "such as lab.example.org:5006 or https://lab.example.org; * stands for one whole part of a name."
    )
    found = _ORIGIN.fullmatch(origin.strip().lower())
    if (
        found is None
        or found["scheme"] not in (None, "http", "https")
        or (found["path"] and not found["scheme"] and found["path"] != "/")
    ):
        raise refusal
    try:
        host = _as_sent(found["host"])
    except ValueError:
        raise refusal from None
    port = found["port"]
    if port == "*" or (host == "*" and port is None):
        return {f"{host}:*", host} if host.startswith("[") else {f"{host}:*"}
    if port is not None and not 0 < int(port) < 65536:
        raise refusal
    usual = {None: (80, 443), "http": (80,), "https": (443,)}[found["scheme"]]
    ports = {int(port)} if port else set() if found["scheme"] else {served_port}
    allowed = {f"{host}:{number}" for number in ports}
    if port is None or int(port) in usual:
        allowed.add(host if host.startswith("[") else f"{host}:80")
    return allowed


def _as_sent(host: str) -> str:
    """The host as a browser writes it."""
    if host.startswith("["):
        return f"[{ipaddress.IPv6Address(host[1:-1])}]"
    if not all(map(_LABEL.fullmatch, host.removesuffix(".").split("."))):
        if "ß" in host or "ς" in host:  # Python's codec and the browsers spell these differently.
            raise ValueError(host)
        host = host.encode("idna").decode()
    if not all(map(_LABEL.fullmatch, host.removesuffix(".").split("."))) or host == "0.0.0.0":
        raise ValueError(host)
    return host
