import pytest


@pytest.fixture(params=["auto", "highs"])
def solver(request):
    return request.param
