"""Real Chromium at a phone's size, driven through its DevTools pipe, and a feed on loopback."""

import json
import os
import select
import shutil
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
PHONE = {"width": 390, "height": 760, "deviceScaleFactor": 2, "mobile": True}
_OPTIONS = (
    "--headless", "--disable-gpu", "--disable-quic", "--remote-debugging-pipe", "--no-first-run",
    "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    *(["--no-sandbox"] if os.geteuid() == 0 else []),  # it does not start as root with one
)  # fmt: skip


class Phone:
    def __init__(self, folder):
        # Chromium takes commands on descriptor 3, and answers on 4.
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", CHROMIUM, *_OPTIONS]
        self._process = subprocess.Popen(
            [*command, f"--user-data-dir={folder}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self._unread, self._count, self._session, self.events = b"", 0, {}, []
        target = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", flatten=True, **target)
        self.send("Emulation.setDeviceMetricsOverride", **PHONE)
        self.send("Emulation.setTouchEmulationEnabled", enabled=True)
        for domain in ("Runtime", "Network", "Page"):
            self.send(f"{domain}.enable")

    def close(self):
        self._process.terminate()
        self._process.communicate()

    def send(self, method, **params):
        self._count += 1
        message = {"id": self._count, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while True:
            while b"\0" not in self._unread:
                assert select.select([self._process.stdout], [], [], 60)[0], f"{method} hangs"
                data = os.read(self._process.stdout.fileno(), 1 << 20)
                assert data, "Chromium has stopped"
                self._unread += data
            text, _, self._unread = self._unread.partition(b"\0")
            answer = json.loads(text)
            if answer.get("id") == self._count:
                assert "error" not in answer, answer
                return answer["result"]
            self.events.append(answer)

    def seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def run(self, script):
        result = self.send(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in result, result
        return result["result"].get("value")

    def wait_for(self, script):
        deadline = time.monotonic() + 30
        while not self.run(script):
            assert time.monotonic() < deadline, script
            time.sleep(0.05)

    def open(self, path):
        self.run("window.page = undefined; window.isOld = true")
        self.send("Page.navigate", url=path if isinstance(path, str) else path.as_uri())
        self.wait_for("!window.isOld && typeof opened !== 'undefined'")
        self.run("opened.then((page) => { window.page = page; })")

    def go_offline(self, offline=True):
        unlimited = {"latency": 0, "downloadThroughput": -1, "uploadThroughput": -1}
        self.send("Network.emulateNetworkConditions", offline=offline, **unlimited)

    def stand_at(self, **position):
        """Without a longitude and a latitude, the position cannot be found."""
        self.send("Emulation.setGeolocationOverride", **position)

    def allow_location(self, setting):
        self.send("Browser.setPermission", permission={"name": "geolocation"}, setting=setting)

    def touch(self, *moments):
        """Each moment is the x and y of every finger."""
        for index, fingers in enumerate([*moments, []]):
            kind = ("touchMove" if index else "touchStart") if fingers else "touchEnd"
            points = [{"x": x, "y": y, "id": k} for k, (x, y) in enumerate(fingers)]
            self.send("Input.dispatchTouchEvent", type=kind, touchPoints=points)
        self.run("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def tap(self, x, y):
        """Chromium spends a tap that closely follows a swipe on stopping its fling."""
        for _ in range(3):
            self.run(
                "window.tapped = new Promise((done) => { setTimeout(done, 3000);"
                "addEventListener('click', () => done(true), { once: true }); }); 0"
            )
            self.touch([(x, y)])
            if self.run("tapped"):
                return
        raise AssertionError("The tap is not taken")

    def press(self, selector):
        box = self.run(
            f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()"
        )
        self.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    def type(self, **texts):
        for name, text in texts.items():
            self.run(f"element('{name}').focus(); element('{name}').select()")
            self.send("Input.insertText", text=str(text))

    def choose(self, name, value):
        self.run(
            f"element('{name}').value = '{value}'; "
            f"element('{name}').onchange({{ target: element('{name}') }})"
        )

    def text(self, name):
        return self.run(f"element('{name}').textContent")

    def winds(self):
        """Each pixel's speed and direction."""
        return self.run(
            """Array.from(page.map.points, (_, k) => [k % page.map.columns, k / page.map.columns])
                .map((place) => page.map.windAt(place))
                .map((wind) => [wind?.speed, wind?.direction])"""
        )


class Feed(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Answer)
        self.address, self.status, self.body = (
            f"http://127.0.0.1:{self.server_port}/wind.geojson",
            404,
            "",
        )
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def serve(self, *readings):
        features = [{"type": "Feature", "geometry": None, "properties": each} for each in readings]
        self.status, self.body = (
            200,
            json.dumps({"type": "FeatureCollection", "features": features}),
        )


class _Answer(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(self.server.status)
        self.send_header("Access-Control-Allow-Origin", "*")
        self.end_headers()
        self.wfile.write(self.server.body.encode())

    def log_message(self, *_):
        pass
