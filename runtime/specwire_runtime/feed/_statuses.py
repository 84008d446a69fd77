"""Definitions and trading status. The definitions are also the status feed's snapshots."""

from typing import final

from ._context import Context
from ._instrument import Definition, Instrument
from ._ledger import Ledger
from ._packets import LINK_DOWN, Packet, Security, StatusChange
from ._track import PROVEN, Track
from .events import DefinitionChanged, Event, StatusChanged


@final
class StatusLedger(Ledger):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "ISF")

    def _track_for(self, instrument: Instrument) -> Track:
        return Track(instrument, instrument.status)

    def _change_of(self, instrument: Instrument) -> Event | None:
        return StatusChanged(instrument)

    def _lost(self) -> None:
        # The news that the link is back may be lost, and no definition repeats it.
        if self.link == LINK_DOWN:
            self.link = 0

    def _apply(self, packet: Packet) -> None:
        if isinstance(packet, StatusChange) and packet.symbol:
            symbol, board = packet.symbol, packet.board
            for track in [self.find(symbol, board)] if board else self.boards(symbol):
                if track.instrument.status._set(packet.status, packet.period, packet.sent):
                    self.announce(track)
                self.set_state(track, PROVEN)

    def define(self, security: Security, began: int) -> None:
        """A definition's status is the one at the start of its cycle, which is after `began`."""
        context = self.context
        if not security.symbol or security.sent < self.not_before:
            return
        context.to_define = security.total
        for listing in security.listings:
            track = self.find(security.symbol, listing.board)
            instrument = track.instrument
            old = instrument.definition
            instrument.definition = Definition(
                security.isin,
                security.name,
                security.currency,
                listing.lot,
                security.price_step,
                security.source,
            )
            if old is None and listing is security.listings[0]:
                context.defined += 1
            if old != instrument.definition:
                context.events.append(DefinitionChanged(instrument))
            # At the very same time, the status message wins.
            if instrument.status._set(listing.status, listing.period, max(began - 1, 0)):
                self.announce(track)
            if self.started and began > self.loss.sent:
                self.set_state(track, PROVEN)
