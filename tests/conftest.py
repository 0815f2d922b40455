"""Fixtures for browser tests. tests/support/browser.py says how to use them."""

import pytest

from tests.support.browser import Lab, Tabs, chromium, jupyterlab


@pytest.fixture(scope="session")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """Asks for the browser so that no server is started where there is none."""
    with jupyterlab(tmp_path_factory.mktemp("jupyterlab")) as server:
        yield server


@pytest.fixture
def tabs(browser):
    tabs = Tabs(browser)
    yield tabs
    tabs.close()


@pytest.fixture
def open_page(tabs):
    return tabs.open_file


@pytest.fixture
def lab(tabs, server):
    lab = Lab(tabs, server)
    yield lab
    lab.close()
