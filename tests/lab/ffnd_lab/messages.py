"""Requests as a switch sends them, built here so that a flood costs little, and their answers."""

import re
import struct

from .parts import Subscriber

SWITCH_TITLE, NODE_TITLE = "4918350000007", "4918350000001"
SWITCH_POINT_CODE, NODE_POINT_CODE = 200, 100
HLR_SSN, VLR_SSN, MSC_SSN = 6, 7, 8

ASP_UP = bytes.fromhex("01000301 00000008")
ASP_UP_ACK = bytes.fromhex("01000304")
ASP_ACTIVE = bytes.fromhex("01000401 00000008")
ASP_ACTIVE_ACK = bytes.fromhex("01000403")
PROTOCOL_DATA, LABEL = 0x0210, struct.Struct(">IIBBBB")

# The ends of answers: the USSD text "01", and the error 34.
REGISTERED = bytes.fromhex("04010f 0402b018")
SYSTEM_FAILURE = bytes.fromhex("a306 020101 020122")
# Transaction ids are four hex digits in ASCII, which nothing else in an answer resembles.
MAX_TRANSACTIONS = 0x10000
ANSWERED_TRANSACTION = re.compile(rb"\x49\x04([0-9a-f]{4})")


def transaction(index: int) -> bytes:
    return b"%04x" % index


def address_string(number: str) -> bytes:
    """An international E.164 number (TS 29.002 17.7.8)."""
    return b"\x91" + _nibbles(number, "f")


def registration(index: int, subscriber: Subscriber, number: str) -> bytes:
    """processUnstructuredSS-Request, from the subscriber's VLR."""
    text = f"**214*{number}***#"
    # These characters have their ASCII codes in the GSM alphabet. CR fills seven spare bits.
    text += "\r" * (len(text) % 8 == 7)
    bits = sum(ord(character) << 7 * at for at, character in enumerate(text))
    packed = bits.to_bytes((7 * len(text) + 7) // 8, "little")
    map_open = _tlv(0xA0, _tlv(0x80, b"\x96" + _nibbles(subscriber.imsi, "f")))
    information = _tlv(0xBE, _external("04000001010101", map_open))
    argument = _tlv(0x04, b"\x0f") + _tlv(0x04, packed)
    begin = _begin(index, "04000001001302", information, 59, argument)
    return _data(index, VLR_SSN, begin)


def call(index: int, number: str) -> bytes:
    """sendRoutingInfo version 3, from a gateway MSC."""
    argument = _tlv(0x80, address_string(number)) + _tlv(0x83, b"\x00")
    argument += _tlv(0x86, address_string(SWITCH_TITLE))
    return _data(index, MSC_SSN, _begin(index, "04000001000503", b"", 22, argument))


def _nibbles(digits: str, filler: str) -> bytes:
    digits += filler * (len(digits) % 2)
    return bytes.fromhex(digits[::-1])[::-1]


def _tlv(tag: int, contents: bytes) -> bytes:
    """Every element here is shorter than 128 octets."""
    return bytes([tag, len(contents)]) + contents


def _external(syntax: str, contents: bytes) -> bytes:
    return _tlv(0x28, _tlv(0x06, bytes.fromhex(syntax)) + _tlv(0xA0, contents))


def _begin(index: int, context: str, information: bytes, operation: int, argument: bytes) -> bytes:
    request = _tlv(0x60, _tlv(0xA1, _tlv(0x06, bytes.fromhex(context))) + information)
    dialogue = _tlv(0x6B, _external("00118605010101", request))
    invoke = _tlv(0x02, b"\x01") + _tlv(0x02, bytes([operation])) + _tlv(0x30, argument)
    components = _tlv(0x6C, _tlv(0xA1, invoke))
    return _tlv(0x62, _tlv(0x48, transaction(index)) + dialogue + components)


def _data(index: int, calling_ssn: int, tcap: bytes) -> bytes:
    """M3UA DATA around an SCCP UDT between two titles of an odd length."""
    called = bytes([0x12, HLR_SSN, 0, 0x11, 4]) + _nibbles(NODE_TITLE, "0")
    calling = bytes([0x12, calling_ssn, 0, 0x11, 4]) + _nibbles(SWITCH_TITLE, "0")
    udt = bytes([9, 0x80, 3, 3 + len(called), 3 + len(called) + len(calling)])
    udt += b"".join(bytes([len(part)]) + part for part in (called, calling, tcap))
    return transfer(udt, index % 16)


def transfer(sccp: bytes, sls: int = 0) -> bytes:
    """M3UA DATA."""
    label = LABEL.pack(SWITCH_POINT_CODE, NODE_POINT_CODE, 3, 2, 0, sls)
    parameter = struct.pack(">HH", PROTOCOL_DATA, 4 + len(label + sccp)) + label + sccp
    parameter += bytes(-len(parameter) % 4)
    return struct.pack(">BBBBI", 1, 0, 1, 1, 8 + len(parameter)) + parameter


def transferred(data: bytes) -> bytes:
    """The SCCP message in M3UA DATA."""
    parameters = data[8:]
    while True:
        tag, length = struct.unpack_from(">HH", parameters)
        if tag == PROTOCOL_DATA:
            return parameters[4 + LABEL.size : length]
        parameters = parameters[length + -length % 4 :]
