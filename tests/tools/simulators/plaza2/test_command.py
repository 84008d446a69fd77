import subprocess
import sys

import pytest

from cgate_calls import ACTIVE, OK, Library


@pytest.mark.once
def test_simulate_names_a_library_that_reaches_it(tmp_path):
    command = [
        sys.executable,
        "-m",
        "specwire",
        "simulate",
        "moex_plaza2",
        "--library-dir",
        tmp_path,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            _, reserve, library = (process.stdout.readline().split()[-1] for _ in range(3))
            assert library == str(tmp_path / "libcgate.so")
            cg = Library(library)
            assert cg.env_open("key=1") == OK
            conn = cg.new("conn", f"p2tcp://{reserve};app_name=a")
            assert (cg.conn_open(conn, None), cg.state("conn", conn)) == (OK, ACTIVE)
        finally:
            process.terminate()
    assert process.returncode == 0
