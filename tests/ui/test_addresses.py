"""Which of this machine's addresses is offered to the room first."""

import socket
from types import SimpleNamespace

import psutil
import pytest

from rdm.ui.server import addresses

LINUX = """Iface Destination Gateway Flags RefCnt Use Metric Mask MTU Window IRTT
tun0 00000000 0100080A 0003 0 0 50 00000000 0 0 0
wired 0038A8C0 00000000 0001 0 0 0 00FFFFFF 0 0 0
wireless 00000000 0101A8C0 0003 0 0 600 00000000 0 0 0"""
WINDOWS = """0.0.0.0 0.0.0.0 192.168.56.2 192.168.56.1 291
0.0.0.0 0.0.0.0 192.168.1.1 192.168.1.20 35
0.0.0.0 0.0.0.0 192.168.56.2 Default"""
MACOS = """Destination Gateway Flags Netif Expire
default 192.168.1.1 UGScg wireless
192.168.56 link#9 UC wired !"""


@pytest.mark.parametrize(
    ("table", "first"),
    [*((table, "192.168.1.20") for table in (LINUX, WINDOWS, MACOS)), ("", "192.168.56.1")],
    ids=["Linux", "Windows", "macOS", "no routes"],
)
def test_the_address_with_the_default_route_comes_first(monkeypatch, table, first):
    adapters = {
        "VMware Network Adapter VMnet8": "192.168.80.1",
        "tun0": "10.8.0.2",
        "wired": "192.168.56.1",
        "wireless": "192.168.1.20",
        "lo": "127.0.0.1",
    }
    found = {k: [SimpleNamespace(family=socket.AF_INET, address=v)] for k, v in adapters.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: found)
    monkeypatch.setattr(psutil, "net_if_stats", dict)
    monkeypatch.setattr(addresses, "_routing_table", lambda: table)
    offered = addresses.network_addresses()
    assert offered[0] == first
    assert sorted(offered) == sorted(set(adapters.values()) - {"127.0.0.1"})
