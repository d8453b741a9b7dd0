import gc
import os

import pytest

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(autouse=True)
def _doctest_names(doctest_namespace):
    import networkx as nx

    import nx_congest

    doctest_namespace.update(nx=nx, nx_congest=nx_congest)


def pytest_collection_finish():
    # Numba keeps millions of objects, which each full collection would walk.
    gc.freeze()
    gc.set_threshold(20_000)
