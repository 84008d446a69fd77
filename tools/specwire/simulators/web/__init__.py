"""The passport, the token service, the clearing terminal and SPFI, on one port.

signature   checks a detached CMS signature, and makes a key to try it with
services    what each request is answered, with no I/O
server      HTTP around it
"""

from .server import WebSimulator

__all__ = ["WebSimulator"]
