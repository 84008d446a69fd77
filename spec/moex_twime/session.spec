message Establish  msgid=5000  size=32  session  from=client  "Opens a session"
   0  Timestamp          TimeStamp       id=20204
   8  KeepaliveInterval  DeltaMillisecs  id=20205
  12  Credentials        String20        id=20206

message EstablishmentAck  msgid=5001  size=20  session  from=server  "Confirms a session"
   0  RequestTimestamp   TimeStamp       id=20207
   8  KeepaliveInterval  DeltaMillisecs  id=20205
  12  NextSeqNo          UInt64          id=20208

message EstablishmentReject  msgid=5002  size=9  session  from=server  "Refuses a session"
  0  RequestTimestamp         TimeStamp                    id=20207
  8  EstablishmentRejectCode  EstablishmentRejectCodeEnum  id=20209

message Terminate  msgid=5003  size=1  session  "Ends a session; the other side answers in kind"
  0  TerminationCode  TerminationCodeEnum  id=20210

message RetransmitRequest  msgid=5004  size=20  session  from=client  "Asks for missed messages"
   0  Timestamp  TimeStamp  id=20204
   8  FromSeqNo  UInt64     id=20211
  16  Count      UInt32     id=20212

message Retransmission  msgid=5005  size=20  session  from=server  "Announces resent messages"
   0  NextSeqNo         UInt64     id=20208
   8  RequestTimestamp  TimeStamp  id=20207
  16  Count             UInt32     id=20212

message Sequence  msgid=5006  size=8  session  "The heartbeat"
  0  NextSeqNo  UInt64  id=20208

message FloodReject  msgid=5007  size=16  session  from=server  "Refuses a message over the rate limit"
   0  ClOrdID        UInt64  id=11
   8  QueueSize      UInt32  id=20213
  12  PenaltyRemain  UInt32  id=20214

message SessionReject  msgid=5008  size=13  session  from=server  "Refuses a malformed message"
   0  ClOrdID              UInt64                   id=11
   8  RefTagID             UInt32                   id=371
  12  SessionRejectReason  SessionRejectReasonEnum  id=373

message BusinessMessageReject  msgid=5009  size=20  session  from=server  since=7  "Refuses a request"
   0  ClOrdID       UInt64     id=11
   8  Timestamp     TimeStamp  id=20204
  16  OrdRejReason  Int32      id=103
