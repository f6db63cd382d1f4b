"""A node's sudo. The sandbox honours no set-user-id bit, so a privileged parent runs the commands instead.

usage: sudo.py serve COMMAND...     runs COMMAND, and meanwhile whatever is asked for
       sudo.py ask [-n|-E|-H]... [NAME=VALUE]... COMMAND...

Its rights end at the sandbox, where this computer's own folders are read-only.
"""

from __future__ import annotations

import array
import json
import os
import signal
import socket
import subprocess
import sys
import threading

ADDRESS = "/run/sudo.socket"
STREAMS = array.array("i", [0, 1, 2])


def answer(connection: socket.socket) -> None:
    with connection:
        request, rights, _, _ = connection.recvmsg(1 << 20, socket.CMSG_SPACE(len(STREAMS.tobytes())))
        stdin, stdout, stderr = array.array("i", rights[0][2])
        command, folder, kept = json.loads(request)
        environment = {**os.environ, "HOME": "/root", "USER": "root", **kept}
        code = subprocess.call(
            ["env", *command], cwd=folder, env=environment, stdin=stdin, stdout=stdout, stderr=stderr
        )
        for stream in (stdin, stdout, stderr):
            os.close(stream)
        connection.send(bytes([code if code >= 0 else 128 - code]))


def serve(command: list[str]) -> int:
    listener = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    listener.bind(ADDRESS)
    os.chmod(ADDRESS, 0o666)
    listener.listen()

    def accept() -> None:
        while True:
            threading.Thread(target=answer, args=[listener.accept()[0]], daemon=True).start()

    threading.Thread(target=accept, daemon=True).start()
    child = subprocess.Popen(command)
    signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    code = child.wait()
    return code if code >= 0 else 128 - code


def ask(command: list[str]) -> int:
    kept: dict[str, str] = {}
    while command and command[0].startswith("-"):
        option = command.pop(0)
        if option == "-E":
            kept = dict(os.environ)
        elif option not in ("-n", "-H", "--"):
            sys.exit(f"sudo: a rehearsal does not know the option {option}")
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as connection:
        if connection.connect_ex(ADDRESS) != 0:
            sys.exit("sudo: this user may not use sudo")
        request = json.dumps([command, os.getcwd(), kept]).encode()
        connection.sendmsg([request], [(socket.SOL_SOCKET, socket.SCM_RIGHTS, STREAMS)])
        return (connection.recv(1) or b"\1")[0]


if __name__ == "__main__":
    sys.exit({"serve": serve, "ask": ask}[sys.argv[1]](sys.argv[2:]))
