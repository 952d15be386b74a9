"""`trigen app` in a process of its own, and requests to it."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
import requests


class App(requests.Session):
    def __init__(self, folder, process):
        super().__init__()
        self.folder, self.process, self.trust_env = folder, process, False
        self.address = re.search(r"http\S+", process.stdout.readline())[0]
        self.root, _, self.token = self.address.partition("/?token=")
        self.get(f"/?token={self.token}").raise_for_status()

    def request(self, method, url, **keys):
        return super().request(method, self.root + url, timeout=120, **keys)

    def write(self, site, text):
        (self.folder / f"{site}.toml").write_text(text, encoding="utf-8")

    def read(self, site):
        return (self.folder / f"{site}.toml").read_text(encoding="utf-8")

    def revision(self, site):
        return self.get(f"/sites/{site}/revision").json()["revision"]

    def edit(self, site, *edits):
        body = {"revision": self.revision(site), "edits": edits}
        self.post(f"/sites/{site}/edits", json=body).raise_for_status()

    def understood(self, site, step):
        return self.get(f"/sites/{site}/{step}/understood").json()

    def start(self, site, effort="first"):
        return self.post(f"/sites/{site}/runs", json={"effort": effort}).json()["go"]

    def page_with(self, address, pattern):
        """Waits for it."""
        for _ in range(4000):
            if re.search(pattern, text := self.get(address).text):
                return text
            time.sleep(0.03)
        pytest.fail(text)


@contextmanager
def served(folder, **environment):
    command = [sys.executable, "-P", "-m", "trigen", "app", folder, "--port", "0", "--no-browser"]
    keys = {"stdout": subprocess.PIPE, "text": True, "env": os.environ | environment}
    with subprocess.Popen(command, **keys) as process:
        try:
            with App(folder, process) as app:
                yield app
        finally:
            process.kill()
