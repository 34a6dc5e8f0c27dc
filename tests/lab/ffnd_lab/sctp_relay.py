"""Carries one TCP connection's M3UA over the kernel's SCTP, for a switch on a machine that has none.

Arguments: an address of this machine, the port to listen on and to connect from, and the STP's port there.
"""

import contextlib
import socket
import struct
import sys
import threading

M3UA_PROTOCOL, TRANSFER_CLASS = 3, 1
# Linux's SCTP_SNDINFO, and its struct sctp_sndinfo.
SEND_INFO, SEND_INFO_FIELDS = 2, struct.Struct("=HHIIi")


def to_switch(stp: socket.socket, switch: socket.socket) -> None:
    while message := stp.recv(1 << 16):
        switch.sendall(message)


def to_stp(switch: socket.socket, stp: socket.socket) -> None:
    while header := switch.recv(8, socket.MSG_WAITALL):
        body = switch.recv(int.from_bytes(header[4:]) - 8, socket.MSG_WAITALL) if header[4:] != b"\0\0\0\x08" else b""
        # DATA may not use stream 0 (RFC 4666 1.4.7).
        info = SEND_INFO_FIELDS.pack(header[2] == TRANSFER_CLASS, 0, socket.htonl(M3UA_PROTOCOL), 0, 0)
        stp.sendmsg([header + body], [(socket.IPPROTO_SCTP, SEND_INFO, info)])


def relay(host: str, port: int, stp_port: int) -> None:
    with socket.create_server((host, port)) as server, socket.socket(proto=socket.IPPROTO_SCTP) as stp:
        stp.bind((host, port))
        stp.connect((host, stp_port))
        print("listening", flush=True)
        switch, _ = server.accept()
        switch.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        threading.Thread(target=to_switch, args=(stp, switch), daemon=True).start()
        with contextlib.suppress(ConnectionResetError):
            to_stp(switch, stp)


if __name__ == "__main__":
    relay(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
