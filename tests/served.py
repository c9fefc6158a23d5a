"""A real server on loopback, in a process of its own."""

import json
import os
import re
import subprocess
import sys
import time

import httpx
import psutil
import small_study

import pipeworth

PATIENCE = 240  # seconds; a test that waits this long has failed
SMALL = json.dumps(small_study.BASE)
# HiGHS needs many minutes to prove this alone, so it is still running when a test wants it to be.
SLOW = {"example": "starter", "method": "milp", "gap": 0}
STARTER = pipeworth.example("starter").read_text(encoding="utf-8")
FAULTY = STARTER.replace("profile.csv", "[[0, 1200], [3600, 1304]]").replace("m3/h", "m3", 1)


def until(found):
    end = time.monotonic() + PATIENCE
    while not (value := found()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.05)
    return value


class Server:
    def __init__(self, folder, *flags, python=sys.executable, **environment):
        self.data = folder / "data"
        line = [python, "-m", "pipeworth", "serve", "--port", "0", "--data", self.data, *map(str, flags)]
        self.process = subprocess.Popen(line, cwd=folder, stdout=subprocess.PIPE, env=os.environ | environment)
        self.url = re.search(r"http://\S+", self.process.stdout.readline().decode())[0]
        self.http = httpx.Client(base_url=self.url, timeout=PATIENCE, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()
        self.process.terminate()
        self.process.communicate()

    def workers(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def ask(self, method, path, status=200, **request):
        answer = self.http.request(method, f"/api/{path}", **request)
        assert answer.status_code == status, answer.text
        return answer.json() if answer.content else None

    def get(self, path):
        return self.ask("GET", path)

    def submit(self, text=None, **query):
        return self.ask("POST", "studies", 202, content=text, params=query)["id"]

    def save(self, text=None, **query):
        return self.ask("POST", "studies", 201, content=text, params=query | {"run": False})["id"]

    def start(self, study, kind, **asked):
        return self.ask("POST", f"studies/{study}/{kind}", 202, json=asked)["id"]

    def reaches(self, path, *statuses):
        return until(lambda: (found := self.get(path))["status"] in statuses and found)

    def ended(self, path):
        return self.reaches(path, "done", "failed", "cancelled")

    def result(self, path):
        found = self.ended(path)
        assert found["status"] == "done", found
        return found["result"]
