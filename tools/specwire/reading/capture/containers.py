"""The packets of pcap and pcapng files, also of several that are joined.

dpkt is not used: it takes longer over a packet than the decoders do, rounds times to floats,
and cannot say where a record lies or read on after a damaged one.
"""

from collections.abc import Iterator

from .faults import Fault
from .pcap import Pcap
from .pcapng import Pcapng
from .tally import Tally
from .window import PCAP_MAGICS, Packet, Window, is_capture


def records(window: Window, tally: Tally) -> Iterator[Packet | None]:
    """The packets, and None wherever more input may have to be waited for.

    After a packet, the caller may move the window on over whole records.
    """
    while window.has(12) or window.at < len(window.data):
        head = window.data[window.at : window.at + 12]
        if not is_capture(head):
            window.report(Fault("this is not a pcap or pcapng file"))
            return
        if head[:4] not in PCAP_MAGICS:
            yield from Pcapng(window, tally)
        elif window.has(24):
            yield from Pcap(window)
        else:
            window.cut_off()
