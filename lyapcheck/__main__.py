"""Starts the command line. A command that names a Python file runs in a child, so that a crash can be named."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time

from lyapcheck.runner import processes

_RETURNED = "Returned"


def main() -> None:
    if not any(".py" in word.lower() for word in sys.argv[1:]):
        _prepare()
        from lyapcheck import cli

        return cli.main()
    with tempfile.TemporaryFile() as words:
        program = f"import sys; sys.path[:] = {sys.path!a}; from lyapcheck.__main__ import child; child()"
        command = [sys.executable, "-c", program, _shared(words.fileno()), *sys.argv[1:]]
        process = subprocess.Popen(command, close_fds=False)
        for number in (signal.SIGINT, signal.SIGTERM):  # on Windows, Ctrl-C reaches both, and a signal would kill
            signal.signal(number, lambda *_: None if sys.platform == "win32" else process.terminate())
        status = process.wait()
        words.seek(0)
        said = words.read().decode(errors="replace")
    if said.endswith(_RETURNED):
        sys.exit(max(status, 0))
    if status == -signal.SIGTERM:
        sys.exit(130)
    from lyapcheck import watchdog
    from lyapcheck.cli.output import complain

    complain(f"Error: {watchdog.cause(status, said)}")
    sys.exit(2)


def _prepare() -> None:
    """Starts a worker early for `verify` and `certify`, since its imports take as long as those of this process."""
    if sys.argv[1:2] in (["verify"], ["certify"]) and not {"-h", "--help", "--scheduler"} & {*sys.argv}:
        processes.prepare()


def _shared(descriptor: int) -> str:
    os.set_inheritable(descriptor, True)
    if sys.platform == "win32":
        import msvcrt

        return str(msvcrt.get_osfhandle(descriptor))
    return str(descriptor)


def child() -> None:
    descriptor, parent = int(sys.argv.pop(1)), os.getppid()
    if sys.platform == "win32":
        import msvcrt

        descriptor = msvcrt.open_osfhandle(descriptor, os.O_WRONLY)

    def follow() -> None:
        while os.getppid() == parent:
            time.sleep(0.05)
        os._exit(1)

    threading.Thread(target=follow, daemon=True).start()
    _prepare()
    from lyapcheck import cli, watchdog

    watchdog.host(words := os.fdopen(descriptor, "w", encoding="utf-8", errors="backslashreplace"))
    sys.stdout = os.fdopen(os.dup(1), "w", 1, encoding=sys.stdout.encoding)
    os.dup2(2, 1)  # whatever compiled code prints
    try:
        cli.main()
    finally:
        print(_RETURNED, end="", file=words, flush=True)


if __name__ == "__main__":
    main()
