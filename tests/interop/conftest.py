"""One node for each file of tests, and a new subscriber for each test. In the end, tshark reads all the traffic."""

from contextlib import closing
from dataclasses import dataclass
from itertools import count

import pytest

pytest.register_assert_rewrite("ffnd_interop")

from ffnd_interop.capture import Capture  # noqa: E402
from ffnd_interop.msc import Msc  # noqa: E402
from ffnd_interop.node import FOREIGN_FFN, Node, running  # noqa: E402
from ffnd_interop.peers import HLR, MSC_SSN, VLR_SSN, MapPeer, Vlr  # noqa: E402
from ffnd_interop.sccp import Address  # noqa: E402
from ffnd_interop.stp import Stp  # noqa: E402
from ffnd_interop.switch import CI, LAC, Switch  # noqa: E402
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
    """A file's CONFIGURATION and ROLES are added to the node's."""
    folder = tmp_path_factory.mktemp(request.module.__name__)
    with running(
        folder, stp, getattr(request.module, "CONFIGURATION", ""), getattr(request.module, "ROLES", ())
    ) as node:
        yield node


@pytest.fixture
def network(stp, node):
    network = Network(stp)
    yield network
    assert network.take_unread() == []


def new_mobile(node):
    serial = next(serial_numbers)
    mobile = Mobile(node, f"26210{serial:010}", *(f"4918358{kind}{serial:05}" for kind in range(3)))
    mobile.provision()
    return mobile


@pytest.fixture
def mobile(node):
    return new_mobile(node)


@pytest.fixture
def sender(node):
    return new_mobile(node)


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
def msc(network, version):
    """The one that `vlr` names."""
    return Msc(network, Address("4918350000017", MSC_SSN), version)


@pytest.fixture
def centre(network, version):
    return MapPeer(network, Address("4918350000009", MSC_SSN), version)


@pytest.fixture
def ffn(network):
    return MapPeer(network, Address(FOREIGN_FFN, HLR.ssn), 2)


@pytest.fixture
def switch(network, phase):
    return Switch(network, "4918350000008", "26210", phase)


@pytest.fixture
def foreign_switch(network, phase):
    return Switch(network, "33669000008", "20814", phase)


@pytest.fixture(scope="module")
def railway(node):
    """In the switch's cell, 1200 reaches a phone and 1300 a free number. Train 12345 has a driver."""
    cell = {"mcc": "262", "mnc": "10", "lac": str(LAC), "ci": str(CI)}
    node.load("cells", cell | {"short_code": "1200", "phone_number": "4918357000001"})
    node.load("cells", cell | {"short_code": "1300", "functional_number": "04971234502"})
    node.load("subscribers", {"imsi": "262109000000001", "msisdn": "491835900001", "classes": "A"})
    node.load("numbers", {"functional_number": "04921234501", "msisdn": "491835900001"})
