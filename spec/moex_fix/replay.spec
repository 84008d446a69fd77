# What a client sends to the TCP replay service of the ASTS FAST feed. The server answers in FAST.

enum ApplVerID String
  9  FIX50SP2

enum ApplID String  "An incremental feed"
  OLR  Orders
  TLR  Trades
  MSR  Statistics
  ISF  Status

component ReplayHeader  role=header
  1128  ApplVerID     ApplVerID     optional
    49  SenderCompID  String
    56  TargetCompID  String
    34  MsgSeqNum     SeqNum
    52  SendingTime   UTCTimestamp  digits=0

message ReplayLogon  msgid=A  begin=FIXT.1.1  session  from=client  "Opens a replay session"
     -  ReplayHeader      include
    98  EncryptMethod     EncryptMethod  optional
   108  HeartBtInt        Int            optional  min=0
   553  Username          String
   554  Password          String         secret
  1137  DefaultApplVerID  ApplVerID

message MarketDataRequest  msgid=V  begin=FIXT.1.1  from=client  "Asks for a range of a feed's messages"
     -  ReplayHeader   include
  1180  ApplID         ApplID   optional
  1182  ApplBegSeqNum  SeqNum   optional
  1183  ApplEndSeqNum  SeqNum   optional  "0 for all that the server allows"

message ReplayLogout  msgid=5  begin=FIXT.1.1  session  from=client  "Answers the server's Logout"
   -  ReplayHeader  include
  58  Text          String   optional
