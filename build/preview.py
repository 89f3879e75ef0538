"""A plain file server for a built site."""

import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, ClassVar


class Handler(SimpleHTTPRequestHandler):
    # On Windows the registry may call .js plain text.
    extensions_map: ClassVar[dict[str, str]] = {".js": "text/javascript", ".css": "text/css"}  # type: ignore[misc]

    def log_message(self, format: str, *args: Any) -> None:
        """Keep quiet."""


class FileServer(ThreadingHTTPServer):
    """Serves a folder on 127.0.0.1. Port 0 takes any free one."""

    request_queue_size = 128

    def __init__(self, folder: Path, port: int = 0, handler: type[Handler] = Handler) -> None:
        super().__init__(("127.0.0.1", port), partial(handler, directory=str(folder)))
        self.url = f"http://127.0.0.1:{self.server_port}/"

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A browser that hangs up in mid-download is no error."""
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)
