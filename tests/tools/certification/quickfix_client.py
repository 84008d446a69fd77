"""A QuickFIX initiator: `quickfix_client.py PORT FOLDER DICTIONARY SECONDS REQUEST...`.

It logs on, sends a heartbeat, logs out, is back after SECONDS, sends each request, and leaves.
"""

import os
import queue
import sys
import time
from pathlib import Path

import quickfix

port, folder, dictionary, seconds, *requests = sys.argv[1:]
# The gate answers with a MassCancelResponse and a MassCancelRequestType that FIX 4.4 lacks.
text = Path(dictionary).read_text()
for name in ("MassCancelResponse", "MassCancelRequestType"):
    at = text.index(">", text.rindex(name)) + 1
    text = text[:at] + "<value enum='8' description='MARKET'/>" + text[at:]
Path(folder, "gate.xml").write_text(text)
config = Path(folder, "quickfix.cfg")
config.write_text(f"""[DEFAULT]
ConnectionType=initiator
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
FileStorePath={folder}
NonStopSession=Y
StartTime=00:00:00
EndTime=00:00:00
HeartBtInt=3
LogoutTimeout=30
ReconnectInterval=1
DataDictionary={folder}/gate.xml
ValidateUserDefinedFields=N
AllowUnknownMsgFields=Y
[SESSION]
BeginString=FIX.4.4
SenderCompID=CLIENT1
TargetCompID=FG
""")
events = queue.Queue()


class Application(quickfix.Application):
    def onLogon(self, session):
        events.put("logon")

    def onLogout(self, session):
        events.put("logout")

    def toAdmin(self, message, session):
        events.put(f"sent {message.getHeader().getField(35)}")

    def fromApp(self, message, session):
        events.put(f"answer to {message.getField(11)}")

    def onCreate(self, *_):
        pass

    fromAdmin = toApp = onCreate


def wait(event):
    while events.get(timeout=60) != event:
        pass


application, settings = Application(), quickfix.SessionSettings(str(config))
store, name = quickfix.FileStoreFactory(settings), quickfix.SessionID("FIX.4.4", "CLIENT1", "FG")
engine = quickfix.SocketInitiator(application, store, settings)
engine.start()
session = quickfix.Session.lookupSession(name)
wait("logon")
wait("sent 0")
session.logout()
wait("logout")
time.sleep(float(seconds))
session.logon()
wait("logon")
for request in requests:
    message = quickfix.Message()
    for tag, value in (field.split("=") for field in request.split("|")):
        (message.getHeader() if tag == "35" else message).setField(int(tag), value)
    quickfix.Session.sendToTarget(message, name)
    wait(f"answer to {message.getField(11)}")
session.logout()
wait("logout")
os._exit(0)
