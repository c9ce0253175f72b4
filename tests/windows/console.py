"""Checks colours and Ctrl+C on a console. The arguments are the command that runs stlr."""

import os
import pty
import re
import select
import sys
import time

PATIENCE_SECONDS = 60
RED = re.compile(rb"\x1b\[(\d+;)*(31|91)m")


def on_console(arguments: list[str], interrupt_at: bytes | None = None) -> tuple[bytes, int]:
    """Returns what the program showed, and its exit status."""
    child, console = pty.fork()
    if child == 0:
        os.execvp(sys.argv[1], sys.argv[1:] + arguments)
    shown, deadline = b"", time.monotonic() + PATIENCE_SECONDS
    while select.select([console], [], [], max(0, deadline - time.monotonic()))[0]:
        try:
            shown += os.read(console, 4096)
        except OSError:
            return shown, os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if interrupt_at is not None and interrupt_at in shown:
            os.write(console, b"\x03")
            interrupt_at = None
    raise TimeoutError(shown)


shown, status = on_console(["check", "examples/battery.stlr"])
assert status == 1 and (RED.search(shown) or b"[31m" in shown), shown
os.environ["NO_COLOR"] = "1"
shown, status = on_console(["check", "examples/battery.stlr"])
assert status == 1 and b"31m" not in shown, shown

# It reads the console, where nothing is typed, and shows its progress until it is stopped.
shown, status = on_console(["sat", "-", "--timeout", "inf"], interrupt_at=b"solving")
assert b"solving" in shown, shown
print("2 passed, 0 failed")
