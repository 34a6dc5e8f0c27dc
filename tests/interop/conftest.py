"""One node for each file of tests, and a new subscriber for each test. In the end, tshark reads all the traffic."""

from contextlib import closing
from dataclasses import dataclass
from itertools import count

import pytest

pytest.register_assert_rewrite("ffnd_interop")

from ffnd_interop.capture import Capture  # noqa: E402
from ffnd_interop.node import Node, running  # noqa: E402
from ffnd_interop.peers import MSC_SSN, VLR_SSN, MapPeer, Vlr  # noqa: E402
from ffnd_interop.sccp import Address  # noqa: E402
from ffnd_interop.stp import Stp  # noqa: E402
from ffnd_interop.tcap import Network  # noqa: E402
from ffnd_interop.values import e164  # noqa: E402

serial_numbers = count(1)


@dataclass
class Mobile:
    node: Node
    imsi: str
    msisdn: str
    fax: str
    data: str

    def provision(self, **columns):
        numbers = {"imsi": self.imsi, "msisdn": self.msisdn, "fax_msisdn": self.fax, "data_msisdn": self.data}
        self.node.load("subscribers", numbers | {"classes": "A"} | columns)

    def set_profile(self, services="TS11", **fields):
        """Gives it a profile of its own, or replaces that."""
        name = f"of-{self.imsi}"
        self.node.load("profiles", {"name": name, "services": services} | fields)
        self.provision(profile=name)


@pytest.fixture(scope="session")
def capture(tmp_path_factory):
    capture = Capture(tmp_path_factory.getbasetemp() / "traffic.pcap")
    yield capture
    if objections := capture.objections():
        pytest.fail("\n".join(["tshark objects to:", *objections]), pytrace=False)


@pytest.fixture(scope="module")
def stp(capture):
    with closing(Stp(capture)) as stp:
        yield stp


@pytest.fixture(scope="module")
def node(stp, request, tmp_path_factory):
    """A file's CONFIGURATION is added to the node's."""
    folder = tmp_path_factory.mktemp(request.module.__name__)
    with running(folder, stp, getattr(request.module, "CONFIGURATION", "")) as node:
        yield node


@pytest.fixture
def network(stp, node):
    network = Network(stp)
    yield network
    assert network.take_unread() == []


@pytest.fixture
def mobile(node):
    serial = next(serial_numbers)
    mobile = Mobile(node, f"26210{serial:010}", *(f"4918358{kind}{serial:05}" for kind in range(3)))
    mobile.provision()
    return mobile


@pytest.fixture(params=[2, 3], ids="v{}".format)
def version(request):
    return request.param


@pytest.fixture
def vlr(network, version):
    return Vlr(network, Address("4918350000007", VLR_SSN), version, e164("4918350000017"))


@pytest.fixture
def foreign_vlr(network, version):
    """Its title has an even number of digits."""
    return Vlr(network, Address("336690000007", VLR_SSN), version, e164("336690000017"))


@pytest.fixture
def gmsc(network, version):
    return MapPeer(network, Address("4918350000008", MSC_SSN), version)


@pytest.fixture
def centre(network, version):
    return MapPeer(network, Address("4918350000009", MSC_SSN), version)
