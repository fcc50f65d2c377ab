"""Takes GraphiQL's pinned bundles from npm when the package is built, and checks their hashes."""

import base64
import hashlib
import json
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_PAGE = "src/planbridge/server/graphiql"
_NPM_SECONDS = 120

Asset = dict[str, str]


class Unavailable(Exception):
    """The pinned files cannot be had."""


class GraphiQLHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        page = Path(self.root, _PAGE)
        bundles = page / "bundles"
        assets: list[Asset] = json.loads((page / "assets.json").read_bytes())
        if not all(_in_place(asset, bundles) for asset in assets):
            shutil.rmtree(bundles, ignore_errors=True)
            try:
                files = _fetch(assets)
            except Unavailable as cause:
                self.app.display_warning(
                    f"GraphiQL is not bundled: {cause}. Its page will load it from a CDN."
                )
                return
            bundles.mkdir()
            for name, content in files.items():
                (bundles / name).write_bytes(content)
        build_data["artifacts"].append(f"/{_PAGE}/bundles")


def _integrity(content: bytes) -> str:
    return "sha384-" + base64.b64encode(hashlib.sha384(content).digest()).decode()


def _in_place(asset: Asset, bundles: Path) -> bool:
    path = bundles / asset["name"]
    return path.is_file() and _integrity(path.read_bytes()) == asset["integrity"]


def _fetch(assets: list[Asset]) -> dict[str, bytes]:
    packages = list(dict.fromkeys(asset["package"] for asset in assets))
    contents = _contents(packages, {"LICENSE", *(asset["path"] for asset in assets)})
    files = {}
    for asset in assets:
        content = contents.get((asset["package"], asset["path"]), b"")
        if _integrity(content) != asset["integrity"]:
            raise Unavailable(f"{asset['package']}/{asset['path']} does not match its pinned hash")
        files[asset["name"]] = content
    files["LICENSES.txt"] = b"\n".join(
        f"{package}\n\n".encode() + content
        for (package, path), content in contents.items()
        if path == "LICENSE"
    )
    return files


def _contents(packages: list[str], paths: set[str]) -> dict[tuple[str, str], bytes]:
    """The files at these paths, by package and path. Nothing is installed, unpacked or run."""
    contents = {}
    with tempfile.TemporaryDirectory() as folder:
        _pack(packages, folder)
        for package in packages:
            name = package.lstrip("@").replace("/", "-").replace("@", "-")
            try:
                with tarfile.open(Path(folder, f"{name}.tgz")) as archive:
                    for member in archive:
                        path = member.name.removeprefix("package/")
                        if path in paths and (file := archive.extractfile(member)):
                            contents[package, path] = file.read()
            except (OSError, EOFError, tarfile.TarError):
                raise Unavailable(f"npm gave no readable archive of {package}") from None
    return contents


def _pack(packages: list[str], folder: str) -> None:
    npm = shutil.which("npm")
    if npm is None:
        raise Unavailable("npm is not on the PATH")
    # Without a network, npm's own retries would hold the build up for minutes.
    options = ["--ignore-scripts", "--prefer-offline", "--fetch-retries=0", "--loglevel=error"]
    try:
        done = subprocess.run(
            [npm, "pack", *options, *packages],
            cwd=folder,
            capture_output=True,
            timeout=_NPM_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Unavailable(f"npm did not finish ({type(error).__name__})") from None
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise Unavailable(f"npm failed ({reason or f'status {done.returncode}'})")
