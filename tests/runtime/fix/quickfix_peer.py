"""Real QuickFIX in a process of its own: `quickfix_peer.py ROLE PORT FOLDER DICTIONARY`.

It prints each application message and Reject. A line of input, `35=D|11=a`, is sent; a number
is made the next MsgSeqNum that it expects.
"""

import os
import sys
from pathlib import Path
from xml.etree import ElementTree

import quickfix

role, port, folder, dictionary = sys.argv[1:]
version = ElementTree.parse(dictionary).getroot().attrib
begin, dictionaries = f"FIX.{version['major']}.{version['minor']}", f"DataDictionary={dictionary}"
if version["major"] == "5":
    dictionaries = f"""DefaultApplVerID={7 + int(version["servicepack"])}
TransportDataDictionary={Path(dictionary).with_name("FIXT11.xml")}
AppDataDictionary={dictionary}"""
    begin = "FIXT.1.1"
sender, target = ("CLIENT1", "FG") if role == "initiator" else ("FG", "CLIENT1")
config = Path(folder, "quickfix.cfg")
config.write_text(f"""[DEFAULT]
ConnectionType={role}
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
SocketAcceptAddress=127.0.0.1
SocketAcceptPort={port}
FileStorePath={folder}
NonStopSession=Y
StartTime=00:00:00
EndTime=00:00:00
HeartBtInt=30
{dictionaries}
ValidateUserDefinedFields=N
[SESSION]
BeginString={begin}
SenderCompID={sender}
TargetCompID={target}
""")


def say(text):
    os.write(1, text.replace("\x01", "|").encode() + b"\n")


class Application(quickfix.Application):
    def onCreate(self, session):
        pass

    def onLogon(self, session):
        say("logon")

    def onLogout(self, session):
        say("logout")

    def toAdmin(self, message, session):
        if "\x0135=3\x01" in message.toString():
            say(message.toString())

    fromAdmin = toAdmin

    def toApp(self, message, session):
        pass

    def fromApp(self, message, session):
        say(message.toString())


application, settings = Application(), quickfix.SessionSettings(str(config))
store, session = quickfix.FileStoreFactory(settings), quickfix.SessionID(begin, sender, target)
kind = quickfix.SocketInitiator if role == "initiator" else quickfix.SocketAcceptor
engine = kind(application, store, settings)
engine.start()
if role == "acceptor":
    say("ready")
for line in map(str.strip, sys.stdin):
    if line.isdigit():
        quickfix.Session.lookupSession(session).setNextTargetMsgSeqNum(int(line))
    else:
        message = quickfix.Message()
        for tag, value in (field.split("=") for field in line.split("|")):
            (message.getHeader() if tag == "35" else message).setField(int(tag), value)
        quickfix.Session.sendToTarget(message, session)
    if role == "acceptor":
        say("done")
os._exit(0)
