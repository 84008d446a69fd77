"""The 5,020 real trade messages, a datagram at a time, against mFAST's Python binding."""

import shutil
import subprocess
from pathlib import Path

from harness import ROOT, Result, Skip, best_times, each, shared
from specwire_protocols import moex_fast_2017_03 as fast


def peer_python():
    """The peer's wheel needs Python 3.9, so it gets an environment of its own."""
    folder = ROOT / "build" / "mfast"
    if not list(folder.glob("lib/*/site-packages/mfast_decoder")):
        found = [*Path.home().glob(".pyenv/versions/3.9*/bin/python"), shutil.which("python3.9")]
        if found[0] is None:
            raise Skip("mfast-decoder needs Python 3.9")
        subprocess.run([found[0], "-m", "venv", folder], check=True)
        install = [folder / "bin/python", "-m", "pip", "install", "-q", "mfast-decoder==0.0.3"]
        subprocess.run(install, check=True, capture_output=True)
    return folder / "bin/python"


def run():
    trades = shared("fast/asts-tlr-2019")
    decoder, packets = fast.Decoder(), []
    decoder.push((trades / "data.dat").read_bytes())
    while decoder.pull():
        packets.append(decoder.raw)
    script = Path(__file__).with_name("mfast_peer.py")
    command = [
        peer_python(),
        "-I",
        script,
        shared("fast/asts-templates/FIX50SP2-2017-Mar.xml"),
        trades,
    ]
    ours = theirs = float("inf")
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as peer:
        for _ in range(15):
            print(file=peer.stdin, flush=True)
            theirs = min(theirs, float(peer.stdout.readline()))
            ours = min(ours, *best_times(each(fast.decode, packets), rounds=1))
    detail = f"{len(packets) / ours:,.0f} against {len(packets) / theirs:,.0f} messages/s"
    yield Result("FAST decoding against mfast-decoder", theirs / ours, detail, 8, 15)
