"""A QuickFIX initiator that takes the MFIX tests: `PORT FOLDER DICTIONARY TARGET`."""

import os
import queue
import re
import sys
from pathlib import Path

import quickfix

port, folder, dictionary, target = sys.argv[1:]
# The exchange has values of its own in MiscFeeType and TradSesStatus.
text = Path(dictionary).read_text()
text = re.sub(r"(?s)(number=.(?:139|340)\b.*?>).*?(?=</field>)", r"\1", text)
Path(folder, "mfix.xml").write_text(text)
config = Path(folder, "quickfix.cfg")
config.write_text(f"""[DEFAULT]
ConnectionType=initiator
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
FileStorePath={folder}
NonStopSession=Y
StartTime=00:00:00
EndTime=00:00:00
HeartBtInt=30
ReconnectInterval=1
DataDictionary={folder}/mfix.xml
ValidateUserDefinedFields=N
AllowUnknownMsgFields=Y
[SESSION]
BeginString=FIX.4.4
SenderCompID=TRADER1
TargetCompID={target}
""")
trades = target == "IFIX-EQ-UAT"
logons = [{554: "0ld-pass", 925: "n3w-pass"}, {554: "n3w-pass", 6936: "E"}]
events = queue.Queue()


class Application(quickfix.Application):
    def onLogon(self, session):
        events.put("logon")

    def onLogout(self, session):
        events.put("logout")

    def toAdmin(self, message, session):
        if message.getHeader().getField(35) == "A":
            for tag, value in (logons[0] if trades else {554: "0ld-pass"}).items():
                message.setField(tag, value)

    def fromApp(self, message, session):
        resent = message.getHeader().isSetField(43)
        events.put("resent" if resent else message.isSetField(150) and message.getField(150))

    def onCreate(self, *_):
        pass

    fromAdmin = toApp = onCreate


def wait(event):
    while events.get(timeout=60) != event:
        pass


def filled(holder, text):
    for tag, value in (field.split("=") for field in text.split("|")):
        holder.setField(int(tag), value)
    return holder


def send(kind, text, *groups):
    message = filled(quickfix.Message(), f"{text}|54=1|60=20261001-09:00:00")
    message.getHeader().setField(35, kind)
    for count, entry in groups:
        message.addGroup(filled(quickfix.Group(count, int(entry[:3])), entry))
    quickfix.Session.sendToTarget(message, name)


application, settings = Application(), quickfix.SessionSettings(str(config))
store, name = quickfix.FileStoreFactory(settings), quickfix.SessionID("FIX.4.4", "TRADER1", target)
engine = quickfix.SocketInitiator(application, store, settings)
engine.start()
session = quickfix.Session.lookupSession(name)
wait("logon")
if trades:
    groups = (386, "336=TQBR"), (453, "448=CLIENT1|447=D|452=3")
    send("D", "11=a|1=L01-00000F00|55=SBER|38=1|40=2|44=299", *groups)
    wait("0")
    send("F", "11=b|41=a")
    wait("4")
session.logout()
wait("logout")
logons.pop(0)
session.logon()
wait("resent")
session.logout()
wait("logout")
os._exit(0)
