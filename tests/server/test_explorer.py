import base64
import hashlib
import html
import json
import re

import httpx
import pytest
from starlette.routing import Mount, Route, Router

from planbridge.server.explorer import Example, Explorer
from planbridge.testing.gateway import READ_KEY, TOKEN_SECRET, WRITE_KEY

BUNDLES = ["react.js", "react-dom.js", "graphiql.js", "graphiql.css", "explorer.js", "explorer.css"]


@pytest.fixture
def bundles(tmp_path):
    for name in BUNDLES:
        (tmp_path / name).write_text(f"/* {name} */")
    return tmp_path


async def get(explorer, url, prefix=""):
    app = Router([Mount(prefix, routes=[Route("/graphql", explorer), *explorer.routes])])
    async with httpx.AsyncClient(transport=httpx.ASGITransport(app)) as http:
        return await http.get(httpx.URL("http://127.0.0.1").join(url))


def addresses(page):
    return re.findall(r'(?:src|href)="((?!data:)[^"]+)"', page.text)


def settings(page):
    return json.loads(html.unescape(re.search('data-settings="([^"]*)"', page.text)[1]))


@pytest.mark.parametrize("prefix", ["", "/shop/api"])
async def test_every_file_of_the_page_is_served_beside_it(bundles, prefix):
    explorer = Explorer(bundles=bundles)
    page = await get(explorer, f"{prefix}/graphql", prefix)
    assert len(addresses(page)) == len(BUNDLES) + 2
    assert "CDN" not in page.text
    for address in addresses(page):
        file = await get(explorer, page.url.join(address), prefix)
        assert (file.url.host, file.status_code) == ("127.0.0.1", 200)
        assert file.headers["content-type"].startswith(("text/javascript", "text/css"))


async def test_the_policy_allows_no_inline_script_no_other_host_and_no_framing(bundles):
    page = await get(Explorer(bundles=bundles), "/graphql")
    policy = page.headers["content-security-policy"].split("; ")
    assert {"script-src 'self'", "connect-src 'self'", "frame-ancestors 'none'"} <= set(policy)
    assert page.headers["cache-control"] == "no-store"


async def test_with_a_bundle_missing_the_page_names_the_cdn_with_hashes_and_says_so(bundles):
    (bundles / "explorer.js").unlink()
    page = await get(Explorer(bundles=bundles), "/graphql")
    remote = re.findall(r'"(https://[^"]+@\d+\.\d+\.\d+/[^"]+)" integrity="sha384-', page.text)
    assert len(remote) == len(BUNDLES)
    assert all(url in page.headers["content-security-policy"] for url in remote)
    assert "GraphiQL comes from a CDN" in page.text


async def test_the_installed_bundles_match_the_hashes_in_the_page():
    explorer = Explorer()
    if not explorer.bundled:
        pytest.skip("GraphiQL is not bundled: install again with npm on the PATH")
    page = await get(explorer, "/graphql")
    pinned = re.findall(r'"([^"]+)" integrity="sha384-([^"]+)"', page.text)
    assert len(pinned) == len(BUNDLES)
    for address, digest in pinned:
        file = await get(explorer, page.url.join(address))
        assert hashlib.sha384(file.content).digest() == base64.b64decode(digest)


@pytest.mark.parametrize("name", ["other.js", "assets.json", "page.html", "..%2Fexplorer.py"])
async def test_no_other_file_is_served(bundles, name):
    (bundles / "other.js").write_text("")
    assert (await get(Explorer(bundles=bundles), f"/graphiql/{name}")).status_code == 404


async def test_markup_in_an_example_stays_text():
    query = '# "></div><script>$tags</script> café'
    page = await get(Explorer("k", [Example(query, {"id": "1"})]), "/graphql")
    assert settings(page) == {"key": "k", "examples": [{"query": query, "variables": {"id": "1"}}]}
    assert "<script>" not in page.text


async def test_a_gateways_own_page_holds_no_key(start_gateway):
    gateway = await start_gateway()
    headers = {"accept": "text/html", "authorization": f"Bearer {WRITE_KEY}"}
    page = await gateway.http.get("/graphql", headers=headers)
    assert settings(page) == {"key": None, "examples": []}
    assert not any(secret in page.text for secret in (WRITE_KEY, READ_KEY, TOKEN_SECRET))
