"""Times whole runs, and takes the peak memory of their largest process. Give the names of the series to run."""

import os
import subprocess
import sys
import tempfile
import time

SERIES = {
    "workers": ["--jobs 2", "--jobs 1"],
    "instances": [f"projection interior --no-report --instances {count}" for count in (16, 160)],
    "dimension": [
        f"{claim} --no-report --instances 4 --dimension {n}"
        for claim in ("projection.thm3.rate", "interior.thm1.monotone")
        for n in (10, 50, 200, 500)
    ],
}


def measure(options: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        began = time.monotonic()
        command = [sys.executable, "-m", "lyapcheck", "verify", *options.split(), "--out", folder]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return f"{time.monotonic() - began:7.1f} s {megabytes:5.0f} MB  exit {process.returncode}  verify {options}"


if __name__ == "__main__":
    for series in sys.argv[1:] or SERIES:
        for options in SERIES[series]:
            print(measure(options), flush=True)
