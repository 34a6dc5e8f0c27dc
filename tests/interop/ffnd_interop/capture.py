"""All traffic in both directions, and tshark's opinion of it."""

import struct
import subprocess
import time
from pathlib import Path

# Wireshark's exported PDUs, each of which names its dissector.
UPPER_PDU = 252
AS_M3UA = struct.pack(">HH4sI", 12, 4, b"m3ua", 0)
FAULTY = (
    "_ws.malformed or _ws.expert.severity >= warning or not m3ua"
    " or (sccp and not tcap and not sccp.segmentation.remaining > 0)"
    " or (tcap.components and not gsm_map and not camel)"
    " or (gsm_map.sm.sm_RP_UI and not gsm_sms)"
)

# tshark knows only version 3's parameter of roamingNotAllowed, a SEQUENCE. In version 2 it is the bare cause.
MISREAD = (
    "tcap.application_context_name == 0.4.0.0.1.0.1.2 and gsm_old.returnError_element and gsm_old.localValue == 8"
    " and tcap[-3:] == 0a:01:00"
)
# tshark 4.0 reads the parameter that CAP's systemFailure must have (TS 29.078 5.2), and then takes it for a surplus.
READ_TWICE = "camel.UnavailableNetworkResource == 0 and tcap[-6:] == 02:01:0b:0a:01:00"


class Capture:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._packets: list[bytes] = []
        path.write_bytes(struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, 0xFFFF, UPPER_PDU))

    def add(self, m3ua: bytes) -> None:
        self._packets.append(m3ua)
        record, (seconds, micros) = AS_M3UA + m3ua, divmod(time.time_ns() // 1000, 1_000_000)
        with self.path.open("ab") as file:
            file.write(struct.pack("<4I", seconds, micros, len(record), len(record)) + record)

    def objections(self) -> list[str]:
        """Each packet that is malformed, draws a warning, or is not read up to its top layer."""
        fields = ["-e", "frame.number", "-e", "_ws.col.Info", "-e", "_ws.expert.message"]
        command = [
            "tshark",
            "-n",
            "-r",
            str(self.path),
            "-Y",
            f"({FAULTY}) and not ({MISREAD}) and not ({READ_TWICE})",
            "-T",
            "fields",
            *fields,
        ]
        lines = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
        return [f"{line}\t{self._packets[int(line.split()[0]) - 1].hex()}" for line in lines]
