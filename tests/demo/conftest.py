import httpx
import pytest

from planbridge.demo import running_demo


@pytest.fixture
async def demo():
    async with running_demo() as demo:
        yield demo


@pytest.fixture
async def http(demo):
    async with httpx.AsyncClient(base_url=demo.url, trust_env=False) as http:
        yield http
