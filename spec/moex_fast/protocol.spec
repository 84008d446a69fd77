# The names, ids, types and operators of Moscow Exchange's ASTS templates.
# A template whose id or layout changed has a table for each revision.
# The plain name stays with 2020-11, for the programs that import it.

protocol moex_fast  revision 2020-11  encoding fast  format=1  "Moscow Exchange ASTS market data"

use asts

revisions
  2017-03  packaged
  2020-11
  2025-10  packaged

message A  msgid=2101  from=server  "Confirms a replay session"
    35  MessageType       string  constant=A
     8  BeginString       string  constant=FIXT.1.1
    49  SenderCompID      string  constant=MOEX
    56  TargetCompID      string
    34  MsgSeqNum         uInt32
    52  SendingTime       uInt64
   108  HeartBtInt        int32
   553  Username          string  optional
   554  Password          string  optional
  1137  DefaultApplVerID  string

message 5  msgid=2102  from=server  "Ends a replay session"
  35  MessageType   string  constant=5
   8  BeginString   string  constant=FIXT.1.1
  49  SenderCompID  string  constant=MOEX
  56  TargetCompID  string
  34  MsgSeqNum     uInt32
  52  SendingTime   uInt64
  58  Text          string  optional

message h  msgid=2107  from=server  "A change in the feed's link to the trading system"
    35  MessageType       string  constant=h
  1128  ApplVerID         string  constant=9
     8  BeginString       string  constant=FIXT.1.1
    49  SenderCompID      string  constant=MOEX
    34  MsgSeqNum         uInt32
    52  SendingTime       uInt64
   340  TradSesStatus     int32
    58  Text              string  optional
   336  TradingSessionID  string

message 0  msgid=2108  from=server  "Sent when a feed is idle"
  35  MessageType   string  constant=0
   8  BeginString   string  constant=FIXT.1.1
  49  SenderCompID  string  constant=MOEX
  34  MsgSeqNum     uInt32
  52  SendingTime   uInt64
