"""Where other devices can reach this server."""

import socket
from ipaddress import ip_address
from urllib.parse import urlsplit

import psutil
import streamlit as st

LOCAL = ("localhost", "127.0.0.1", "::1")
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vbox", "tun", "utun", "vethernet")


def network_addresses() -> list[str]:
    """List this machine's IPv4 addresses, with those of virtual machines and tunnels last."""
    is_up = {name: stats.isup for name, stats in psutil.net_if_stats().items()}
    found = [
        (name.lower().startswith(_VIRTUAL), each.address)
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if each.family == socket.AF_INET and is_up.get(name, True)
    ]
    usable = (a for _, a in sorted(found, key=lambda each: each[0]))
    return [a for a in usable if not (ip_address(a).is_loopback or ip_address(a).is_link_local)]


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
