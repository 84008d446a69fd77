"""The errors of every session."""

from typing import Any


class SessionError(Exception):
    """The base of them all."""


class ConnectError(SessionError, ConnectionError):
    """No address gave a session, and the reconnect policy allows no more attempts."""


class LoginRefused(ConnectError):
    """The exchange refused the login, so trying again would not help."""


class SessionClosed(SessionError):
    """The session has ended."""


class JournalError(SessionError):
    """The journal or the message log cannot be opened or written."""


class NotSent(SessionError):
    """The exchange did not get the message, and never will: it is safe to send it again."""


class RequestTimeout(SessionError, TimeoutError):
    """No answer came in time. The exchange may still have carried the request out."""


class Rejected(SessionError):
    """The exchange refused a request. `answer` is the message that said so."""

    def __init__(self, code: int, text: str, answer: Any = None) -> None:
        super().__init__(code, text, answer)
        self.code = code
        self.text = text
        self.answer = answer

    def __str__(self) -> str:
        return f"{self.text} (code {self.code})"
