"""The progress bar on a pseudo-terminal, and signals. A pipe that stays open holds each run where it is wanted."""
import fcntl
import os
import pty
import re
import select
import signal
import struct
import subprocess
import tempfile
import termios
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PATIENCE = 60  # seconds; only a failing test waits so long

# A job in the background, or under nohup, begins with these ignored, and the command would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)


class Terminal:
    """The command, as the foreground job of a terminal."""

    def __init__(self, columns, *arguments):
        self.master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
        # The leader of a session takes the first terminal that it opens.
        self.process = subprocess.Popen(["sh", "-c", f'exec "$0" "$@" 1<>{os.ttyname(slave)} 2>&1',
                                         os.environ["ROWMERGE"], *arguments],
                                        stdin=subprocess.PIPE, pass_fds=[slave], start_new_session=True)
        os.close(slave)
        self.shown = ""

    def wait_for(self, pattern):
        """Without a pattern, for the end."""
        deadline = time.monotonic() + PATIENCE
        while not (pattern and re.search(pattern, self.shown)):
            assert time.monotonic() < deadline, f"no end to {self.shown[-200:]!r}"
            assert select.select([self.master], [], [], PATIENCE)[0], f"nothing follows {self.shown!r}"
            try:
                more = os.read(self.master, 4096)
            except OSError:
                more = b""
            if not more:
                assert not pattern, f"{pattern} is not in {self.shown!r}"
                return
            self.shown += more.decode()

    def finish(self):
        self.wait_for(None)
        self.process.stdin.close()
        os.close(self.master)
        return self.process.wait()

    def screen(self):
        """The lines that are left, once each carriage return has been obeyed."""
        lines = []
        for line in self.shown.split("\n"):
            lines.append("")
            for part in line.split("\r"):
                lines[-1] = part + lines[-1][len(part):]
        return [line.rstrip() for line in lines if line.strip()]


class Bar(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.b = self.folder / "b"
        self.b.write_text("6\n")

    def check_width(self, columns):
        terminal = Terminal(columns, "solve", "-", self.b)
        terminal.wait_for(r"(\rread[^\r]*){4}")
        draws = terminal.shown.split("\r")[1:-1]
        self.assertNotIn("\n", terminal.shown)
        self.assertLess(max(map(len, draws)), columns)
        self.assertNotIn("%", terminal.shown)
        if columns > 40:
            self.assertGreater(len({draw.split("]")[0] for draw in draws}), 1, "the marker stands still")
        terminal.process.stdin.write(b"2\n")
        terminal.process.stdin.close()
        self.assertEqual(terminal.finish(), 0)
        self.assertEqual(terminal.screen()[:4], ["%%MatrixMarket matrix array real general", "1 1", "3",
                                                 "Problem      1 equation, 1 unknown"])

    def check_signal(self, number):
        terminal = Terminal(80, "solve", "-", self.b, "-o", self.folder / "x")
        terminal.wait_for("read")
        if number == signal.SIGINT:
            os.write(terminal.master, b"\x03")
        else:
            terminal.process.send_signal(number)
        self.assertEqual(terminal.finish(), -number)
        self.assertNotIn("read", "".join(terminal.screen()))
        self.assertEqual(os.listdir(self.folder), ["b"])

    def check_quiet(self):
        terminal = Terminal(80, "convert", "-", "-q")
        self.assertFalse(select.select([terminal.master], [], [], 1.5)[0])
        terminal.process.terminate()
        terminal.finish()

    def test_all(self):
        """Side by side, since each waits a second for the bar."""
        with ThreadPoolExecutor(8) as pool:
            runs = [pool.submit(self.check_width, columns) for columns in (12, 50, 200)]
            runs += [pool.submit(self.check_signal, number) for number in (signal.SIGINT, signal.SIGTERM)]
            runs += [pool.submit(self.check_quiet)]
        for run in runs:
            run.result()


if __name__ == "__main__":
    unittest.main()
