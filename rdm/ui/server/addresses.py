"""Where other devices can reach this server."""

import socket
import subprocess
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import streamlit as st
from cachetools.func import ttl_cache

LOCAL = ("localhost", "127.0.0.1", "::1")
# How the names of network interfaces begin.
_TUNNELS = ("tun", "utun", "tap", "wg", "ppp", "ipsec")
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vmware", "vbox", "virtualbox", *_TUNNELS)


def network_addresses() -> list[str]:
    """List this machine's IPv4 addresses, the likeliest to be on the room's network first.

    That is the one with the default route, unless it is a VPN's. Virtual machines' come last.
    """
    is_up = {name: stats.isup for name, stats in psutil.net_if_stats().items()}
    routes = _default_routes(_routing_table())

    def rank(name: str, address: str) -> tuple[int, bool]:
        own = (at for at, route in enumerate(routes) if route in (name, address))
        at = len(routes) if name.lower().startswith(_TUNNELS) else next(own, len(routes))
        return at, name.lower().startswith(_VIRTUAL)

    found = [
        (name, each.address)
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if each.family == socket.AF_INET and is_up.get(name, True)
    ]
    usable = (address for _, address in sorted(found, key=lambda each: rank(*each)))
    return [a for a in usable if not (ip_address(a).is_loopback or ip_address(a).is_link_local)]


@ttl_cache(ttl=5)  # or every vote would start a process, as it redraws the chair's page
def _routing_table() -> str:
    """Return the system's routing table as text, or "". Reading it sends nothing."""
    with suppress(OSError):
        return Path("/proc/net/route").read_text("utf-8")
    with suppress(OSError, subprocess.SubprocessError):
        listing = subprocess.run(["netstat", "-rn"], capture_output=True, timeout=5)
        return listing.stdout.decode(errors="replace")
    return ""


def _default_routes(table: str) -> list[str]:
    """List the interface of each default route, by name or by address, the lowest metric first."""
    routes = []
    for line in table.splitlines():
        match line.split():
            case [name, "00000000", _, _, _, _, metric, "00000000", *_]:  # Linux
                routes.append((int(metric), name))
            case ["0.0.0.0", "0.0.0.0", _, address, metric] if metric.isdecimal():  # Windows
                routes.append((int(metric), address))
            case ["default", _, _, name, *_]:  # macOS, which lists them in order
                routes.append((len(routes), name))
    return [interface for _, interface in sorted(routes)]


def is_at_the_server() -> bool:
    """Say whether this visitor is using the server's own computer."""
    return urlsplit(st.context.url or "//localhost").hostname in LOCAL and not st.context.ip_address


def is_shared() -> bool:
    """Say whether this copy serves other machines, directly or through a proxy."""
    host = urlsplit(st.context.url or "//localhost").hostname
    return st.get_option("server.address") not in LOCAL or host not in LOCAL


def visited(page: str) -> str:
    """Return the dashboard's address as this visitor reached it, given the page they are on."""
    url = st.context.url or f"http://localhost:{st.get_option('server.port')}"
    return url.removesuffix("/").removesuffix(f"/{page}")


def for_other_devices(page: str) -> list[str]:
    """List the dashboard's addresses for other devices, likeliest first, or none if it has none."""
    if urlsplit(visited(page)).hostname not in LOCAL:
        return [visited(page)]
    listens, port = st.get_option("server.address"), st.get_option("server.port")
    if listens in LOCAL:
        return []
    hosts = network_addresses() if listens in (None, "0.0.0.0", "::") else [listens]
    return [f"{urlsplit(visited(page)).scheme}://{host}:{port}" for host in hosts]
