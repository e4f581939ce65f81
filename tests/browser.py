"""Opening a report as its reader would."""

import atexit
import base64
import io
import shutil
from contextlib import contextmanager
from functools import cache

import pytest
from PIL import Image


@cache
def _browser():
    """Chromium, which takes seconds to start and so stays open until this process ends."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    playwright = sync_playwright().start()
    atexit.register(playwright.stop)
    return playwright.chromium.launch(executable_path=chromium)


@contextmanager
def opened(path, width):
    """The page must raise no error, and ask nothing of the network."""
    problems, requests = [], []
    with _browser().new_page(viewport={"width": width, "height": 800}) as page:
        page.on("pageerror", problems.append)
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        yield page
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]


def _inches(source):
    image = Image.open(io.BytesIO(base64.b64decode(source.partition(",")[2])))
    return image.width / image.info["dpi"][0]


def check_page(path):
    """Every picture is drawn to one scale, and nothing is wider than a phone. Returns the page's text."""
    with opened(path, 400) as page:
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        images = page.evaluate(
            "[...document.images].map(each => [each.src, each.naturalWidth && each.width])"
        )
        scales = [width / _inches(source) for source, width in images]
        assert 0 < max(scales) < 1.02 * min(scales)
        return page.inner_text("body")
