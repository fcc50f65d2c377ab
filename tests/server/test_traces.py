import sys

import pytest
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest
from opentelemetry.proto.trace.v1.trace_pb2 import Status
from starlette.requests import Request
from starlette.responses import Response

from planbridge.sandbox.appstle import AppstleSimulator
from planbridge.sandbox.base import Fault
from planbridge.sandbox.loopback import serve
from tests.server.processes import CREATE, PLANS, serving, write_config

TRACE, PARENT = "0af7651916cd43dd8448eb211c80319c", "b7ad6b7169203331"
CALLER = {"traceparent": f"00-{TRACE}-{PARENT}-01", "tracestate": "a=b", "baggage": "c=d"}
WITHOUT_THE_EXTRA = [
    sys.executable,
    "-c",
    "import sys, planbridge.cli; sys.modules['opentelemetry'] = None; planbridge.cli.main()",
]


class Collector:
    def __init__(self):
        self.batches = []

    async def __call__(self, scope, receive, send):
        body = await Request(scope, receive).body()
        self.batches += ExportTraceServiceRequest.FromString(body).resource_spans
        await Response()(scope, receive, send)


@pytest.fixture
async def shop(tmp_path, new_sqlite):
    shop = AppstleSimulator()
    async with serve(shop) as url:
        write_config(tmp_path, new_sqlite(), {"shop": shop.settings(url)})
        yield shop


def attributes(holder):
    return {each.key: each.value.string_value or each.value.int_value for each in holder.attributes}


async def test_a_trace_runs_from_the_caller_to_the_vendor_and_is_sent_before_exit(tmp_path, shop):
    collector = Collector()
    async with (
        serve(collector) as url,
        serving(tmp_path, OTEL_EXPORTER_OTLP_ENDPOINT=url, NO_PROXY="*") as gateway,
    ):
        shop.inject(Fault(status=500), method="POST")
        await gateway.execute(CREATE, CALLER, name="Private plan")
        await gateway.execute("{ __typename }", {"traceparent": "nonsense"})
        await gateway.status("/healthz")
        await gateway.stop()

    spans = [span for batch in collector.batches for span in batch.scope_spans[0].spans]
    call, request, unrelated = spans
    assert (request.name, call.name) == ("POST /graphql", "POST shop")
    assert (request.trace_id.hex(), request.parent_span_id.hex()) == (TRACE, PARENT)
    assert (call.trace_id, call.parent_span_id) == (request.trace_id, request.span_id)
    assert (unrelated.trace_id != request.trace_id, unrelated.parent_span_id) == (True, b"")
    assert [span.status.code == Status.STATUS_CODE_ERROR for span in spans] == [True, True, False]

    [sent] = shop.requests
    assert sent.headers["traceparent"] == f"00-{TRACE}-{call.span_id.hex()}-01"
    assert not {"tracestate", "baggage"} & sent.headers.keys()

    line = gateway.events("request")[0]
    assert line["trace_id"] == TRACE
    assert attributes(request) == {
        "http.request.method": "POST",
        "http.route": "/graphql",
        "http.response.status_code": 200,
        "graphql.operation.type": "mutation",
        "planbridge.request_id": line["request_id"],
        "planbridge.caller": "key:writer",
        "planbridge.outcome": "outcome_unknown",
    }
    assert attributes(collector.batches[0].resource)["service.name"] == "planbridge"
    assert "Private" not in str(collector.batches)


@pytest.mark.parametrize(
    ("options", "cures"),
    [
        ({"OTEL_SDK_DISABLED": "true"}, []),
        ({"command": WITHOUT_THE_EXTRA}, ["Install planbridge[otel]."]),
    ],
)
async def test_the_gateway_serves_untraced_when_traces_cannot_be_on(tmp_path, shop, options, cures):
    collector = Collector()
    async with (
        serve(collector) as url,
        serving(tmp_path, OTEL_EXPORTER_OTLP_ENDPOINT=url, **options) as gateway,
    ):
        assert "errors" not in await gateway.execute(PLANS, CALLER)
        await gateway.stop()
    assert collector.batches == []
    assert "traceparent" not in shop.requests[0].headers
    assert [line["cure"] for line in gateway.events("traces_off")] == cures
