# mypy: disable-error-code="import-not-found, import-untyped"
"""A card: Milenage (TS 35.206 4.1), and the tokens and conversions of TS 33.102."""

from dataclasses import dataclass
from functools import reduce

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes


def xor(*strings: bytes) -> bytes:
    return reduce(lambda left, right: bytes(a ^ b for a, b in zip(left, right, strict=True)), strings)


def rotated(block: bytes, octets: int) -> bytes:
    return block[octets:] + block[:octets]


@dataclass(frozen=True)
class Card:
    k: bytes
    opc: bytes

    def _encrypt(self, block: bytes) -> bytes:
        return bytes(Cipher(algorithms.AES(self.k), modes.ECB()).encryptor().update(block))

    def out1(self, rand: bytes, sqn: int, amf: bytes) -> bytes:
        """f1, then f1*."""
        in1 = (sqn.to_bytes(6, "big") + amf) * 2
        temp = self._encrypt(xor(rand, self.opc))
        return xor(self._encrypt(xor(temp, rotated(xor(in1, self.opc), 8))), self.opc)

    def out(self, number: int, rand: bytes) -> bytes:
        """OUT2 to OUT5."""
        temp, constant = self._encrypt(xor(rand, self.opc)), (1 << number - 2).to_bytes(16, "big")
        return xor(self._encrypt(xor(rotated(xor(temp, self.opc), 4 * (number - 2)), constant)), self.opc)

    def sqn_in(self, rand: bytes, autn: bytes) -> int:
        return int.from_bytes(xor(autn[:6], self.out(2, rand)[:6]), "big")

    def quintuplet(self, rand: bytes, sqn: int, amf: bytes = bytes(2)) -> dict[str, bytes]:
        out2 = self.out(2, rand)
        autn = xor(sqn.to_bytes(6, "big"), out2[:6]) + amf + self.out1(rand, sqn, amf)[:8]
        return {"rand": rand, "xres": out2[8:], "ck": self.out(3, rand), "ik": self.out(4, rand), "autn": autn}

    def triplet(self, rand: bytes) -> dict[str, bytes]:
        """By c2 and c3 (6.8.1.2)."""
        res, ck, ik = self.out(2, rand)[8:], self.out(3, rand), self.out(4, rand)
        return {"rand": rand, "sres": xor(res[:4], res[4:]), "kc": xor(ck[:8], ck[8:], ik[:8], ik[8:])}

    def auts(self, rand: bytes, sqn: int) -> bytes:
        """What a card at this sequence number answers to a stale challenge (6.3.3)."""
        return xor(sqn.to_bytes(6, "big"), self.out(5, rand)[:6]) + self.out1(rand, sqn, bytes(2))[8:]
