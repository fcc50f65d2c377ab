"""A simulator of Acme's API, for tests. It knows nothing of the adapter."""

from collections.abc import Awaitable, Callable
from datetime import datetime, timedelta
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from planbridge.testing.conformance import Simulator

Record = dict[str, Any]

_TOKEN = "acme-sandbox-token"


class AcmeSimulator(Simulator):
    kind = "acme"

    def __init__(self, clock: Callable[[], datetime]) -> None:
        super().__init__(clock)
        self.plans: dict[str, Record] = {}
        self.memberships: dict[str, Record] = {}
        self.payments: dict[str, list[Record]] = {}

    def settings(self, base_url: str) -> Record:
        return {"kind": self.kind, "base_url": base_url, "token": _TOKEN}

    def routes(self) -> list[Route]:
        return [
            _route("GET", "/v1/plans", self._list_plans),
            _route("POST", "/v1/plans", self._create_plan),
            _route("GET", "/v1/plans/{id}", self._get_plan),
            _route("PATCH", "/v1/plans/{id}", self._update_plan),
            _route("GET", "/v1/memberships/{id}", self._get_membership),
            _route("POST", "/v1/memberships/{id}/stop", self._stop),
            _route("POST", "/v1/memberships/{id}/hold", self._hold),
            _route("POST", "/v1/memberships/{id}/release", self._release),
            _route("GET", "/v1/memberships/{id}/payments", self._list_payments),
        ]

    def unknown_route(self, request: Request, status: int) -> Response:
        return JSONResponse({"error": "Not here"}, status)

    def add_plan(self, fields: Record) -> Record:
        plan_id = f"p{len(self.plans) + 1}"
        return self.plans.setdefault(plan_id, fields | {"id": plan_id})

    def subscribe(self, plan_id: str, member: str) -> str:
        """A buyer subscribes on Acme's own page."""
        key = f"m{len(self.memberships) + 1}"
        self.memberships[key] = {"id": key, "plan": plan_id, "member": member, **self._live()}
        self.payments[key] = []
        return key

    def bill(self, key: str) -> None:
        """Acme takes the next payment."""
        plan = self.plans[self.memberships[key]["plan"]]
        payment = {"id": f"{key}-{len(self.payments[key]) + 1}", "at": self.clock().isoformat()}
        self.payments[key].insert(0, payment | {name: plan[name] for name in ("cents", "currency")})
        self.memberships[key].update(self._live())

    def _live(self) -> Record:
        return {"state": "live", "renews_at": (self.clock() + timedelta(days=30)).isoformat()}

    async def _list_plans(self, request: Request) -> Record:
        query = request.query_params
        plans = [plan for plan in self.plans.values() if query.get("sku") in (None, plan["sku"])]
        start = int(query["from"])
        end = start + int(query["limit"])
        return {"items": plans[start:end], "next": end if end < len(plans) else None}

    async def _create_plan(self, request: Request) -> Record:
        fields = await request.json()
        if not 1 <= fields["every"] <= {"week": 52, "month": 12}.get(fields["period"], 0):
            raise HTTPException(422, "No such period")
        return self.add_plan(fields)

    async def _get_plan(self, request: Request) -> Record:
        return _find(self.plans, request)

    async def _update_plan(self, request: Request) -> Record:
        plan = _find(self.plans, request)
        plan.update(await request.json())
        return plan

    async def _get_membership(self, request: Request) -> Record:
        return _find(self.memberships, request)

    async def _stop(self, request: Request) -> Record:
        membership = _find(self.memberships, request)
        membership.update(state="stopped", renews_at=None)
        return membership

    async def _hold(self, request: Request) -> Record:
        membership = _find(self.memberships, request)
        membership.update(state="held", renews_at=None)
        return membership

    async def _release(self, request: Request) -> Record:
        membership = _find(self.memberships, request)
        membership.update(self._live())
        return membership

    async def _list_payments(self, request: Request) -> Record:
        return {"items": self.payments[_find(self.memberships, request)["id"]], "next": None}


def _route(method: str, path: str, handler: Callable[[Request], Awaitable[Record]]) -> Route:
    async def endpoint(request: Request) -> Response:
        if request.headers.get("authorization") != f"Bearer {_TOKEN}":
            raise HTTPException(401)
        return JSONResponse(await handler(request))

    return Route(path, endpoint, methods=[method])


def _find(records: dict[str, Record], request: Request) -> Record:
    if request.path_params["id"] not in records:
        raise HTTPException(404)
    return records[request.path_params["id"]]
