import pytest
from gnuradio import dftcodes as dft
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(params=dft.instruction_sets())
def instruction_set(request):
    dft.use_instruction_set(request.param)
    assert dft.instruction_set() == request.param
    yield request.param
    dft.use_instruction_set(dft.instruction_sets()[0])


@pytest.fixture(params=["real", "complex"])
def field(request):
    return request.param
