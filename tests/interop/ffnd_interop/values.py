# mypy: disable-error-code="import-not-found, import-untyped"
"""Numbers and texts as operations carry them."""

from pycrate_mobile.TS23038 import encode_7b
from pycrate_mobile.TS24008_IE import encode_bcd

# The value of an ASN.1 NULL.
NULL = 0


def tbcd(digits: str) -> bytes:
    return bytes(encode_bcd(digits.replace("#", "b")))


def e164(digits: str) -> bytes:
    return b"\x91" + tbcd(digits)


def e212(imsi: str) -> bytes:
    return b"\x96" + tbcd(imsi)


def ussd(text: str) -> dict[str, bytes]:
    return {"ussd-DataCodingScheme": b"\x0f", "ussd-String": encode_7b(text)[0]}


def bits(text: str) -> tuple[int, int]:
    """A BIT STRING, with bit 0 first."""
    return int(text, 2), len(text)
