"""The clearing terminal. No body's format is public, so bodies pass through as bytes."""

from .channel import Reply
from .client import Client


class Clearing(Client):
    _API = "clearing"

    def markets(self) -> Reply:
        return self._read("markets")

    def assets(self, market: str) -> Reply:
        return self._read("assets", market or "")

    def settlement_codes(self, market: str) -> Reply:
        return self._read("settlement_codes", market or "")

    def transfer_assets(self, body: bytes) -> Reply:
        """Moves collateral between settlement codes. It is sent at most once."""
        return self._send_once("transfer_assets", body)

    def transfer_profile(self, body: bytes) -> Reply:
        """Moves a profile between settlement codes. It is sent at most once."""
        return self._send_once("transfer_profile", body)

    def requests(self) -> Reply:
        """The requests made through the terminal."""
        return self._read("requests")

    def brokers(self) -> Reply:
        return self._read("brokers")

    def clients(self) -> Reply:
        """The client sections."""
        return self._read("clients")
