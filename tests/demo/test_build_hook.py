"""Builds a tiny project with the real hook. A script stands in for npm."""

import base64
import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import zipfile

import pytest

BUNDLE = b"console.log('pinned')"
IN_WHEEL = "planbridge/server/graphiql/bundles/kit.js"


@pytest.fixture
def project(tmp_path, pytestconfig):
    page = tmp_path / "src/planbridge/server/graphiql"
    page.mkdir(parents=True)
    (tmp_path / "bin").mkdir()
    (tmp_path / "src/planbridge/__init__.py").touch()
    shutil.copytree(pytestconfig.rootpath / "packaging", tmp_path / "packaging")
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(pytestconfig.rootpath / name, tmp_path)
    integrity = "sha384-" + base64.b64encode(hashlib.sha384(BUNDLE).digest()).decode()
    asset = {"name": "kit.js", "package": "@a/kit@1.0.0", "path": "k.js", "integrity": integrity}
    (page / "assets.json").write_text(json.dumps([asset]))
    return tmp_path


def npm_does(project, script):
    npm = project / "bin/npm"
    npm.write_text(f"#!/bin/sh\n{script}\n")
    npm.chmod(0o755)


def npm_gives(project, content):
    with tarfile.open(project / "a-kit-1.0.0.tgz", "w:gz") as archive:
        for name, data in {"k.js": content, "LICENSE": b"The licence"}.items():
            member = tarfile.TarInfo(f"package/{name}")
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    npm_does(project, f"{shutil.which('cp')} '{project}/a-kit-1.0.0.tgz' .")


def build(project):
    """What the build said, and the files in its wheel."""
    command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
    environment = os.environ | {"PATH": str(project / "bin")}
    done = subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    with zipfile.ZipFile(next(project.glob("dist/*.whl"))) as wheel:
        return done.stderr, {name: wheel.read(name) for name in wheel.namelist()}


def test_the_wheel_holds_the_bundles_and_their_licences(project):
    npm_gives(project, BUNDLE)
    _, files = build(project)
    assert files[IN_WHEEL] == BUNDLE
    assert b"The licence" in files[IN_WHEEL.replace("kit.js", "LICENSES.txt")]


def test_they_stay_in_the_source_tree_so_that_later_builds_need_no_npm(project):
    npm_gives(project, BUNDLE)
    build(project)
    assert (project / "src" / IN_WHEEL).read_bytes() == BUNDLE  # where an editable install looks
    (project / "bin/npm").unlink()
    assert build(project)[1][IN_WHEEL] == BUNDLE


def test_a_bundle_that_fails_its_hash_is_never_shipped(project):
    npm_gives(project, b"something else")
    stale = project / "src" / IN_WHEEL
    stale.parent.mkdir()
    stale.write_bytes(b"an older version")
    said, files = build(project)
    assert "@a/kit@1.0.0/k.js does not match its pinned hash" in said
    assert IN_WHEEL not in files
    assert not stale.exists()


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (None, "npm is not on the PATH"),
        ("echo no network >&2; exit 1", "npm failed (no network)"),
        ("echo junk > a-kit-1.0.0.tgz", "npm gave no readable archive of @a/kit@1.0.0"),
    ],
)
def test_without_a_working_npm_the_build_goes_on_and_says_so(project, script, cause):
    if script:
        npm_does(project, script)
    said, files = build(project)
    assert f"GraphiQL is not bundled: {cause}. Its page will load it from a CDN." in said
    assert IN_WHEEL not in files
