"""Clients of Moscow Exchange's web APIs. The names exported here are public.

table      the calls, read from spec/web
signing    the detached signature, by us or by the user's command
channel    one HTTP exchange: addresses, TLS, the log, and what a busy server asked for
client     signing in, and when a request may be repeated
clearing, spfi   the two APIs; `fixml` has SPFI's messages
"""

from importlib.util import find_spec

if not (find_spec("httpx") and find_spec("cryptography")):
    raise ImportError('the web APIs need httpx and cryptography: pip install "specwire[web]"')

from .channel import BadReply, Reply
from .clearing import Clearing
from .client import Account
from .signing import CommandSigner, RsaSigner
from .spfi import Spfi

__all__ = ["Account", "BadReply", "Clearing", "CommandSigner", "Reply", "RsaSigner", "Spfi"]
