# Model-transcribed from Moscow Exchange's FIX specification for the derivatives market.
# docs/protocols.md lists where real messages break its tables and what was chosen.

protocol moex_fix  revision 1.23.0  encoding fix  begin=FIX.4.4  charset=cp1251  target=FG  rate=30  logon-interval=30  format=1  "Moscow Exchange derivatives FIX Gate and Drop Copy"

revisions
  1.15.0  "2022-10-11"
  1.16.0  "2023-01-18"
  1.19.0  "2023-10-06"
  1.20.0  "2024-01-12"
  1.23.0  "2024-09-04"

component StandardHeader  role=header  source="section 2.2"
   49  SenderCompID     String64
   56  TargetCompID     String
   34  MsgSeqNum        SeqNum
   43  PossDupFlag      Boolean       optional  "May have been sent before under this number"
   97  PossResend       Boolean       optional  "May have been sent before under another number"
   52  SendingTime      UTCTimestamp
  122  OrigSendingTime  UTCTimestamp  required if PossDupFlag = Y  "When a resent message was first sent"

message Logon  msgid=A  session  source="section 3.1.1"  "Opens or confirms a session"
    -  StandardHeader   include
   98  EncryptMethod    EncryptMethod
  108  HeartBtInt       Int            min=0  "Seconds"
  141  ResetSeqNumFlag  Boolean        optional  "Both sides start their numbering again"
   58  Text             String         optional  "Says which number was expected, as section 3.2.5 describes"

message Logout  msgid=5  session  source="section 3.1.2"  "Ends a session"
   -  StandardHeader  include
  58  Text            String   optional

message Heartbeat  msgid=0  session  source="section 3.1.3"  "Keeps an idle session open"
    -  StandardHeader  include
  112  TestReqID       String   optional  "Of the TestRequest that it answers"

message TestRequest  msgid=1  session  source="section 3.1.4"  "Asks for a Heartbeat"
    -  StandardHeader  include
  112  TestReqID       String

message Reject  msgid=3  session  source="sections 3.1.5, 4.3 and 4.4"  "Refuses a message at session level"
    -  StandardHeader       include
   45  RefSeqNum            SeqNum
  371  RefTagID             Int                  optional
  372  RefMsgType           String               optional
  373  SessionRejectReason  SessionRejectReason  optional
   58  Text                 String               optional

message ResendRequest  msgid=2  session  source="section 3.1.6"  "Asks for missed messages"
   -  StandardHeader  include
   7  BeginSeqNo      SeqNum   min=1
  16  EndSeqNo        SeqNum   "0 for all that follow"

message SequenceReset  msgid=4  session  source="section 3.1.7"  "Skips messages, or resets the numbering"
    -  StandardHeader  include
  123  GapFillFlag     Boolean  optional
   36  NewSeqNo        SeqNum   min=1
