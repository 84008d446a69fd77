"""The password and language of a Logon, and which password to try while a change is in doubt."""

from typing import Final

_CHANGED: Final = "(209)"
WRONG_PASSWORD: Final = "(207)"
"""The trading system's codes, which are the same in both languages."""
_NO_LANGUAGE: Final = ("(260)", "(261)")
_ERRORS: Final = ("ERROR", "ОШИБКА")
_ACCEPTED: Final = (0, 1)
"""The SessionStatus of an active session, and FIX's own for a changed password."""


class Credentials:
    """A Logon that asks for a change may be carried out and lose its answer, here or in an earlier
    run. So until one is accepted, Logons take turns: the change, then the new password alone.
    """

    def __init__(
        self, password: object, new_password: object = None, language: object = None
    ) -> None:
        given = {"password": password, "new_password": new_password, "language": language}
        for name, value in given.items():
            if not isinstance(value, str) and (value is not None or name == "password"):
                raise TypeError(f"{name} must be a str, not {type(value).__name__}")
        self._password = password
        self._new = new_password
        self._language = language
        self._assumed = False
        """Whether the next Logon takes the change for done."""
        self._failures = 0
        self.changed: bool | None = None

    def fields(self) -> dict[int, object]:
        """Of the next Logon, by tag."""
        passwords = (self._new, None) if self._assumed else (self._password, self._new)
        fields = {554: passwords[0], 925: passwords[1], 6936: self._language}
        return {tag: value for tag, value in fields.items() if value is not None}

    def accepted(self, status: object, text: str) -> list[str]:
        """A Logon has been answered by a Logon. Returns what there is to warn of."""
        warning = "" if self._new is None else self._change(status, text)
        warnings = [warning] if warning else []
        if any([code in text for code in _NO_LANGUAGE]):
            warnings.append(f"the language was not changed: {text}")
        return warnings

    def _change(self, status: object, text: str) -> str:
        if status in _ACCEPTED and any([word in text.upper() for word in _ERRORS]):
            # The session is active, but the error may be about the password.
            status = None
        if self._assumed or _CHANGED in text or status in _ACCEPTED:
            self._password, self._new, self._assumed, self.changed = self._new, None, False, True
            return ""
        if status is None:
            self._assumed = True
            return "the answer to Logon does not say whether the password was changed"
        self._new, self.changed = None, False
        return f"the new password was refused, so the old one stands: {text or 'no reason given'}"

    def failed(self) -> bool:
        """A Logon may have had the wrong password. True if the other has not been tried."""
        if self._new is None:
            return False
        self._assumed, self._failures = not self._assumed, self._failures + 1
        return self._failures == 1
