"""A server on this machine that answers as PVGIS does."""

import json
import math
import socket
import threading
from contextlib import contextmanager
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit


def typical_year(latitude, longitude):
    """It is always 11 °C, and the sun follows a half sine of 400 W/m² around solar noon."""
    hours = []
    for hour in range(8760):
        time = datetime(2010, 1, 1) + timedelta(hours=hour)
        sun = max(400 * math.cos(math.pi / 12 * (time.hour + 0.5 + longitude / 15 - 12)), 0)
        stamp = {"time(UTC)": f"{time:%Y%m%d:%H%M}"}
        hours.append(stamp | {"T2m": 11.0, "G(h)": sun, "Gb(n)": 0.0, "Gd(h)": sun})
    return {
        "inputs": {"location": {"latitude": latitude, "longitude": longitude, "elevation": 5.0}},
        "outputs": {"months_selected": [], "tmy_hourly": hours},
        "meta": {"inputs": {}, "outputs": {}},
    }


@contextmanager
def pvgis():
    """Gives its address, and the places that were asked for. Latitude 0 is sea, and 1 is junk."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            query = parse_qs(urlsplit(self.path).query)
            asked.append(place := (float(query["lat"][0]), float(query["lon"][0])))
            others = {0: '{"message": "Location over the sea."}', 1: "<html>Log in</html>"}
            self.send_response(200 if place[0] else 400)
            self.end_headers()
            self.wfile.write((others.get(place[0]) or json.dumps(typical_year(*place))).encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", asked
        server.shutdown()


@contextmanager
def no_server():
    """The address of a port of ours on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}/"
