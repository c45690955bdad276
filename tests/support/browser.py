"""Headless Chromium through its driver, both found on PATH. Nothing is downloaded."""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import urlencode

import pytest
from selenium import webdriver

from tests.support.kafka_waiting import wait_until

_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1440,1000",
]


@contextmanager
def chromium():
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if program is None or driver is None:
        pytest.skip("needs chromium and chromedriver on PATH; Debian has them in chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    # Chromium does not start as root with its sandbox.
    for flag in [*_FLAGS, *(["--no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


def emulate(browser, width, height, scheme="light", scale=1):
    metrics = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    features = [{"name": "prefers-color-scheme", "value": scheme}]
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})


class Page:
    """The explorer, as a user sees it."""

    def __init__(self, browser):
        self.browser = browser

    def open(self, port, **view):
        self.browser.get("about:blank")
        self.browser.get(f"http://127.0.0.1:{port}/explorer#{urlencode(view)}")

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        """Of the visible matches, read in one step, since a live page may change between two."""
        script = "return [...document.querySelectorAll(arguments[0])].filter(e => e.checkVisibility())"
        return self.browser.execute_script(script + ".map(e => e.textContent)", selector)

    def shows(self, selector, text):
        wait_until(lambda: any(text in shown for shown in self.texts(selector)), f"{text!r} in {selector}", pause=0.05)

    def press(self, *keys):
        webdriver.ActionChains(self.browser).send_keys(*keys).perform()

    def complaints(self):
        """What the browser logged since the last call, but for the statuses that the page expects."""
        return [entry["message"] for entry in self.browser.get_log("browser") if entry["source"] != "network"]
