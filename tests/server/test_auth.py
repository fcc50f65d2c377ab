import json

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from starlette.responses import JSONResponse

from planbridge.sandbox.loopback import serve
from planbridge.testing.gateway import TOKEN_SECRET, WRITE_KEY

QUERY = {"query": "{ subscriptionContracts { nodes { id } } }"}
ISSUED = {"iss": "https://login.example", "aud": "planbridge"}


@pytest.fixture
def claims(clock):
    return {"customers": {"local": "7"}, "exp": int(clock().timestamp()) + 86400}


async def status(gateway, credential, scheme="Bearer"):
    headers = {"authorization": f"{scheme} {credential}".strip()}
    reply = await gateway.http.post("/graphql", json=QUERY, headers=headers)
    assert ("data" in reply.json()) == (reply.status_code == 200)
    return reply.status_code


async def test_a_wrong_credential_is_401_and_never_anonymous(start_gateway, clock, claims):
    gateway = await start_gateway(clock=clock)
    assert await status(gateway, WRITE_KEY, "bearer") == 200
    assert await status(gateway, jwt.encode(claims, TOKEN_SECRET)) == 200
    assert await status(gateway, WRITE_KEY, "Basic") == 401
    assert await status(gateway, "", "") == 401
    for wrong in (
        "",
        WRITE_KEY[:-1],
        "a.b.c",
        jwt.encode(claims, "another-secret-0123456789abcdefghijklmn"),
        jwt.encode(claims, None, "none"),
    ):
        assert await status(gateway, wrong) == 401


@pytest.mark.parametrize(
    "change",
    [
        {"exp": 1},
        {"exp": None},
        {"exp": "never"},
        {"nbf": 2**40},
        {"aud": "another-service"},
        {"customers": None},
        {"customers": ["7"]},
        {"customers": {"local": None}},
        {"customers": {"local": ""}},
        {"customers": {"local": "7\0"}},
    ],
    ids=str,
)
async def test_a_token_with_unsound_claims_is_refused(start_gateway, clock, claims, change):
    gateway = await start_gateway(clock=clock)
    payload = {name: value for name, value in (claims | change).items() if value is not None}
    assert await status(gateway, jwt.encode(payload, TOKEN_SECRET)) == 401


class Issuer:
    def __init__(self):
        self.keys = {}
        self.fetches = 0
        self.down = False

    def sign(self, key_id, claims):
        key = self.keys.setdefault(key_id, ec.generate_private_key(ec.SECP256R1()))
        return jwt.encode(ISSUED | claims, key, "ES256", {"kid": key_id})

    async def __call__(self, scope, receive, send):
        self.fetches += 1
        public = [
            json.loads(jwt.algorithms.ECAlgorithm.to_jwk(key.public_key())) | {"kid": key_id}
            for key_id, key in self.keys.items()
        ]
        await JSONResponse({} if self.down else {"keys": public})(scope, receive, send)


@pytest.fixture
def issuer():
    return Issuer()


@pytest.fixture
async def gateway(start_gateway, clock, issuer):
    async with serve(issuer) as url:
        tokens = {"jwks_url": f"{url}/keys", "issuer": ISSUED["iss"], "audience": ISSUED["aud"]}
        yield await start_gateway(clock=clock, config={"customer_tokens": tokens})


async def test_a_key_set_verifies_signature_issuer_and_audience(gateway, issuer, claims):
    assert await status(gateway, issuer.sign("a", claims)) == 200
    for wrong in (
        issuer.sign("a", claims | {"iss": "https://other.example"}),
        issuer.sign("a", claims | {"aud": "other"}),
        Issuer().sign("a", claims),
        jwt.encode(ISSUED | claims, TOKEN_SECRET, headers={"kid": "a"}),
    ):
        assert await status(gateway, wrong) == 401


async def test_a_new_key_is_fetched_but_not_on_every_request(gateway, issuer, claims, clock):
    await status(gateway, issuer.sign("a", claims))
    rotated = issuer.sign("b", claims)
    assert ([await status(gateway, rotated) for _ in range(3)], issuer.fetches) == ([401] * 3, 1)
    clock.advance(seconds=11)
    assert await status(gateway, rotated) == 200


async def test_known_keys_outlast_a_short_outage_only(gateway, issuer, claims, clock):
    token = issuer.sign("a", claims)
    await status(gateway, token)
    issuer.down = True
    clock.advance(minutes=30)
    assert await status(gateway, token) == 200
    clock.advance(minutes=31)
    assert await status(gateway, token) == 503
