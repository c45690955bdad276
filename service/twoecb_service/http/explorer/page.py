"""Serves the page and its few files. They hold nothing of any graph, so they need no token."""

from importlib.resources import files
from pathlib import PurePath

from aiohttp import web

_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    # With no policy to make one, no string can become markup or script.
    "require-trusted-types-for 'script'; trusted-types 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


def page_routes() -> list[web.RouteDef]:
    """Every address in the page is relative, so that it works under a proxy's prefix too."""
    routes = [_redirect("/explorer/", "../explorer")]
    for file in files(__package__).joinpath("static").iterdir():
        if media_type := _MEDIA_TYPES.get(PurePath(file.name).suffix):
            path = "/explorer" if file.name == "index.html" else f"/explorer/{file.name}"
            routes.append(_file(path, file.read_bytes(), media_type))
    return routes


def _file(path: str, content: bytes, media_type: str) -> web.RouteDef:
    async def serve(request: web.Request) -> web.Response:
        return web.Response(body=content, content_type=media_type, charset="utf-8", headers=_HEADERS)

    return web.get(path, serve)


def _redirect(path: str, location: str) -> web.RouteDef:
    async def redirect(request: web.Request) -> web.Response:
        return web.Response(status=302, headers={"Location": location})

    return web.get(path, redirect)
