import pytest_asyncio

from planbridge.testing.conformance import Conformance
from tests.conformance import subjects


class TestLocal(Conformance):
    subject = subjects.Local


class TestLocalOnPostgres(Conformance):
    subject = subjects.Local

    @pytest_asyncio.fixture(scope="class", loop_scope="class")
    @classmethod
    async def database(cls, postgres):
        return await postgres.create()


class TestSupercycle(Conformance):
    subject = subjects.Supercycle


class TestConfio(Conformance):
    subject = subjects.Confio


class TestReorder(Conformance):
    subject = subjects.Reorder


class TestReorderWithThePublishableKeyAlone(Conformance):
    subject = subjects.ReorderStorefront


class TestAppstle(Conformance):
    subject = subjects.Appstle


class TestFluid(Conformance):
    subject = subjects.Fluid
