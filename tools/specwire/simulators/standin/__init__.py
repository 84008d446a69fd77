"""What the stand-ins for the exchange's closed C libraries share.

A stand-in is a thin C library, in the folder `native` of its simulator's package, with the real
one's functions and structures. Each function passes its arguments to a `StandIn` (see
`channel.h`), which decides the answer and keeps a `Trace` of the calls::

    with Server(SomeStandIn()) as server:  # Any program, in any process and language.
        load(server.library)

    with Direct(SomeStandIn(clock=SimulatedClock())) as program:  # This one, on simulated time.
        load(program.library)

Each such path is a private copy of the library, which finds its simulator by a file beside it.
It never dials an address that the program gives it.
"""

from .direct import Direct
from .simulator import Answer, StandIn, Wait
from .trace import Breach, Call, Trace

__all__ = ["Answer", "Breach", "Call", "Direct", "StandIn", "Trace", "Wait"]
