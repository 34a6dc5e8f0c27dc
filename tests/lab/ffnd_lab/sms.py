# mypy: disable-error-code="import-not-found, import-untyped"
"""Short messages between smpplib as a dispatcher system and pycrate as a switch behind osmo-stp."""

import ssl
from pathlib import Path

from ffnd_interop.components import Result
from ffnd_interop.msc import Msc
from ffnd_interop.peers import Vlr
from ffnd_interop.sccp import Address
from ffnd_interop.tcap import Network
from ffnd_interop.tpdus import GSM7, UCS2, Content, StatusReport, submit
from smpplib import consts, gsm

from . import capture, examples, messages, sctp_relay
from .capture import SMPP_PORT, SMPP_TLS_PORT
from .checks import expect, note, require, wait_until
from .dispatcher import ACCOUNT, NUMBER, PASSWORD, Dispatcher
from .examples import edit
from .lab import FAR_ADDRESS, NEAR_ADDRESS, Lab
from .parts import FIRST_DRIVER, Node, start_stp
from .peer import Peer

SWITCH_PORT = 2907
TLS_KEYS = "tls.keys"
DRIVER = "04921234501"
SHOWN_DRIVER, SHOWN_DESK = f"900{DRIVER}", f"900{NUMBER}"
ORDER, ORDER_IN_UCS2, ORDER_OVER_TLS = "Halt at signal 12", "Stůj u návěstidla 12", "Proceed on sight"
LONG_ORDER = " ".join(f"Speed 40 at km {km}." for km in range(20))
REPLY, REPLY_IN_UCS2 = "Train 12345 stands", "Vlak 12345 stojí před Děčínem"
LONG_REPLY = ["Door 7 does not close. " * 6 + "It is locked, a", "nd we go on."]
RECEIPT, HAS_HEADER = 0x04, 0x40
# TCP repeats a segment now and then by itself. With this it does so in every run, on both ports.
LOSE_SEGMENTS = f"""
table ip lossy {{
    chain arriving {{
        type filter hook input priority 0
        tcp sport {SMPP_PORT} tcp flags psh numgen inc mod 8 == 2 drop
        tcp sport {SMPP_TLS_PORT} tcp flags psh numgen inc mod 8 == 2 drop
    }}
}}
"""


def between_dispatcher_and_mobile(lab: Lab) -> None:
    """Short messages between smpplib and a mobile behind osmo-stp"""
    switch_is_far = {
        f"{SWITCH_PORT} 2905 m3ua\n  remote-ip {NEAR_ADDRESS}": f"{SWITCH_PORT} 2905 m3ua\n  remote-ip {FAR_ADDRESS}"
    }
    start_stp(lab, lab.far, edit(examples.STP, examples.STP_ACROSS_THE_WIRE | switch_is_far))
    relay = lab.far.start("relay", "python3", "-I", sctp_relay.__file__, FAR_ADDRESS, SWITCH_PORT, 2905)
    pcap = lab.results / "wire.pcap"
    dumpcap = capture.start_capture(lab.near, "any", pcap)
    lab.near.run("nft", "-f", lab.write("lossy.nft", LOSE_SEGMENTS))
    lab.cleanup.callback(lab.near.run, "nft", "delete table ip lossy")
    configuration, tls = _configure(lab)
    node = Node(lab, lab.near, configuration)
    node.wait_until_active()
    relay.wait_for("listening")
    msc = _attach_driver(Peer(SWITCH_PORT, lab.cleanup, FAR_ADDRESS))

    expect("a wrong password", Dispatcher(lab, SMPP_PORT).bind("guessed"), consts.SMPP_ESME_RBINDFAIL)
    desk = Dispatcher(lab, SMPP_PORT)
    expect("the bind", desk.bind(), 0)
    for text, scheme, parts in [(ORDER, GSM7, 1), (ORDER_IN_UCS2, UCS2, 1), (LONG_ORDER, GSM7, 3)]:
        _send_to_driver(desk, msc, text, scheme, parts)
    parts_of_reply = [Content(text, part=(42, 2, number)) for number, text in enumerate(LONG_REPLY, 1)]
    for reference, content in enumerate([Content(REPLY), Content(REPLY_IN_UCS2, UCS2), *parts_of_reply]):
        _send_to_desk(msc, desk, content, reference)
    # The node asks again only if it has taken smpplib's answer.
    desk.next("enquire_link")
    desk.next("enquire_link")
    desk.ask("enquire_link")
    desk.ask("unbind")

    desk = Dispatcher(lab, SMPP_TLS_PORT, tls)
    expect("the bind over TLS", desk.bind(), 0)
    _send_to_driver(desk, msc, ORDER_OVER_TLS, GSM7, 1)
    desk.ask("unbind")

    # Packets are written in their order, so all are there once a later one is.
    expect("the last bind", Dispatcher(lab, SMPP_PORT).bind("the end"), consts.SMPP_ESME_RBINDFAIL)
    wait_until("the capture's last packet", lambda: b"the end" in pcap.read_bytes())
    node.process.stop()
    dumpcap.stop()
    secrets = [PASSWORD, "guessed", ORDER, REPLY]
    expect("secrets in the node's log", [it for it in secrets if node.process.find(it)], [])
    _read_back(lab, pcap)


def _configure(lab: Lab) -> tuple[str, ssl.SSLContext]:
    """The node's configuration, and a client that trusts its certificate alone."""
    certificate, key = lab.results / "smsc.crt", lab.results / "smsc.key"
    request = ("req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=smsc")
    lab.near.run("openssl", *request, "-out", certificate, "-keyout", key)
    tls = ssl.create_default_context(cafile=certificate)
    # smpplib does not tell it the host's name.
    tls.check_hostname = False
    tls.keylog_filename = str(lab.results / TLS_KEYS)
    centre = f"""
        [smsc]
        listen = "127.0.0.1:{SMPP_PORT}"
        enquire_link = "1s"
        tls = {{ listen = "127.0.0.1:{SMPP_TLS_PORT}", certificate = "{certificate}", key = "{key}" }}
        account = [{{ name = "{ACCOUNT}", password_file = "{lab.write("password", PASSWORD)}", numbers = "0497*" }}]
    """
    changes = examples.NODE_ACROSS_THE_WIRE | {'roles = ["hlr", ': 'roles = ["smsc", "hlr", '}
    return edit(examples.node_behind_stp(), changes) + centre, tls


def _attach_driver(link: Peer) -> Msc:
    network = Network(link)
    msc = Msc(network, Address(messages.SWITCH_TITLE, messages.MSC_SSN), 3)
    Vlr(network, Address(messages.SWITCH_TITLE, messages.VLR_SSN), 3, msc.number).attach(FIRST_DRIVER.imsi)
    require(messages.REGISTERED in link.ask(messages.registration(0, FIRST_DRIVER, DRIVER)), "the registration failed")
    return msc


def _send_to_driver(desk: Dispatcher, msc: Msc, text: str, scheme: int, count: int) -> None:
    ids = desk.send(DRIVER, text)
    parts = [msc.receive(FIRST_DRIVER.imsi) for _ in ids]
    expect("the text at the mobile", "".join(it.content.body for it in parts), text)
    expect(
        "originators and codings", [(it.originator, it.content.scheme) for it in parts], [(SHOWN_DESK, scheme)] * count
    )
    if count > 1:
        numbered = [(parts[0].content.part[0], count, number + 1) for number in range(count)]
        expect("the parts", [it.content.part for it in parts], numbered)
    for message_id in ids:
        receipt = desk.next("deliver_sm")
        fields = receipt.esm_class, receipt.receipted_message_id, receipt.message_state
        expect("the receipt", fields, (RECEIPT, message_id, consts.SMPP_MESSAGE_STATE_DELIVERED))
        said = receipt.short_message
        require(said.startswith(b"id:%s " % message_id) and b" stat:DELIVRD " in said, f"the receipt says {said}")


def _send_to_desk(msc: Msc, desk: Dispatcher, content: Content, reference: int) -> None:
    expect("mo-forwardSM", msc.send(FIRST_DRIVER.msisdn, submit(NUMBER, content, reference)), [Result()])
    pdu = desk.next("deliver_sm")
    parties = pdu.source_addr_ton, pdu.source_addr.decode(), pdu.destination_addr.decode()
    expect("the parties", parties, (consts.SMPP_TON_UNK, SHOWN_DRIVER, NUMBER))
    header = bytes([5, 0, 3, *content.part]) if content.part else b""
    body = content.body.encode("utf-16-be") if content.scheme == UCS2 else gsm.gsm_encode(content.body)
    expected = HAS_HEADER if header else 0, content.scheme, header + body
    expect("the message at the desk", (pdu.esm_class, pdu.data_coding, pdu.short_message), expected)
    expect("the status report", msc.receive(FIRST_DRIVER.imsi), StatusReport(reference, NUMBER, 0))


def _read_back(lab: Lab, pcap: Path) -> None:
    require(ORDER_OVER_TLS.encode() not in pcap.read_bytes(), "TLS has left a text readable")
    short_texts = {ORDER, ORDER_IN_UCS2, ORDER_OVER_TLS, REPLY, REPLY_IN_UCS2}
    wanted = {
        "gsm_sms.sms_text": short_texts | {LONG_ORDER[:153], LONG_ORDER[306:], *LONG_REPLY},
        "gsm_sms.tp-oa": {SHOWN_DESK},
        "smpp.message_text": short_texts | set(LONG_REPLY),
        "smpp.source_addr": {NUMBER, SHOWN_DRIVER},
    }
    extracts = capture.extract_signalling(lab, pcap), capture.extract_smpp(lab, pcap, lab.results / TLS_KEYS)
    for path in extracts:
        capture.expect_well_formed(lab, path)
    signalling, smpp = (capture.read_fields(lab, it, *wanted, "smpp.command_id", "tcp.payload") for it in extracts)
    for field, values in wanted.items():
        expect(f"what tshark misses in {field}", values - capture.values(signalling + smpp, field), set())
    expect("data that tshark does not read as SMPP", [it for it in smpp if not it["smpp.command_id"]], [])
    pdus = sum(len(it["smpp.command_id"]) for it in smpp)
    note(f"tshark read {len(signalling)} packets of signalling and {pdus} SMPP PDUs, none malformed")
