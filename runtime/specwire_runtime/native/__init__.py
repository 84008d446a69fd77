"""What the clients of an exchange's own C library share. Only `LibraryError` is public.

library   loads the user's copy through cffi, or says why it cannot
thread    the one thread that makes every call, and its bridge to asyncio
client    the base of what `connect` returns: starting, closing, failing and waiting
"""

from .library import LibraryError

__all__ = ["LibraryError"]
