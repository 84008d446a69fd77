"""A QuickFIX acceptor: `quickfix_venue.py PORT FOLDER [TRANSPORT] DICTIONARY`.

It answers standard quote messages and orders in the standard way, and keeps QuickFIX's own log.
It is no model of the exchange. Whenever its client leaves, it sends a message for it to miss.
"""

import os
import sys
from pathlib import Path

import quickfix

port, folder, *files = sys.argv[1:]
begin, dictionaries = "FIX.4.4", f"DataDictionary={files[0]}"
if files[1:]:
    begin = "FIXT.1.1"
    dictionaries = "DefaultApplVerID=9\nTransportDataDictionary={}\nAppDataDictionary={}".format(
        *files
    )
config = Path(folder, "quickfix.cfg")
config.write_text(f"""[DEFAULT]
ConnectionType=acceptor
SocketAcceptAddress=127.0.0.1
SocketAcceptPort={port}
FileStorePath={folder}
FileLogPath={folder}
NonStopSession=Y
StartTime=00:00:00
EndTime=00:00:00
{dictionaries}
[SESSION]
BeginString={begin}
SenderCompID=VENUE
TargetCompID=FIRM
""")
session = quickfix.SessionID(begin, "VENUE", "FIRM")


def send(kind, fields, symbol=None):
    message = quickfix.Message()
    message.getHeader().setField(35, kind)
    for tag, value in fields.items():
        message.setField(tag, value)
    if symbol:
        group = quickfix.Group(146, 55)
        group.setField(55, symbol)
        message.addGroup(group)
    quickfix.Session.sendToTarget(message, session)


class Application(quickfix.Application):
    def onCreate(self, *_):
        pass

    onLogon = toAdmin = fromAdmin = toApp = onCreate

    def onLogout(self, _):
        send("AI", {117: "missed", 55: "X"})
        os.write(1, b"left\n")

    def fromApp(self, message, _):
        got = {int(t): v for t, v in (f.split("=") for f in message.toString().split("\x01")[:-1])}
        kind = got[35]
        if kind == "D":
            ids = {37: "1", 17: got[11], 11: got[11], 55: got[55], 54: got[54]}
            send("8", ids | {150: "0", 39: "0", 151: got[38], 14: "0", 6: "0"})
        elif kind == "x":
            send("y", {320: got[320], 322: "1", 560: "0"}, "USD")
        elif kind == "AH" and got[263] == "1":
            send("R", {131: "theirs"}, "USD")
        elif kind == "R":
            send("S", {131: got[131], 117: "offer", 55: "USD", 133: "91"})
        elif kind == "S":
            send("AI", {117: got[117], 55: got[55], 297: "5" if got[132] == "13" else "0"})
        elif kind == "Z":
            send("AI", {117: got[117], 55: "[N/A]", 297: "1"})


application, settings = Application(), quickfix.SessionSettings(str(config))
store, log = quickfix.FileStoreFactory(settings), quickfix.FileLogFactory(settings)
engine = quickfix.SocketAcceptor(application, store, settings, log)
engine.start()
os.write(1, b"ready\n")
sys.stdin.read()
os._exit(0)
