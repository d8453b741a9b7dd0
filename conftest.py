import os

import pytest

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(autouse=True)
def _doctest_names(doctest_namespace):
    import networkx as nx

    import nx_congest

    doctest_namespace.update(nx=nx, nx_congest=nx_congest)


def pytest_collection_modifyitems(items):
    # The longest test goes first, so that the other worker can take the rest meanwhile.
    items.sort(key=lambda item: item.name != "test_networkx_suite")
