# Model-transcribed from Moscow Exchange's specification of MFIX Transactional.
# Rows stand in the order of the exchange's own messages, where that is known.
# docs/mfix.md lists where real messages break the document's tables, and what was chosen.

protocol moex_mfix  revision 4.8  encoding fix  begin=FIX.4.4  charset=cp1251  reports=asts  target=none  rate=0  logon-interval=0  resend-limit=2000  format=1  "Moscow Exchange equities and FX: MFIX Trade, Trade Capture and Drop Copy"

types
  Qty         Int64     "Lots"
  Amt         float
  Price       float
  Percentage  float
  OrderPrice  float     width=10
  RequestID   String20  pattern="[^# ](.*[^ ])?"

component StandardHeader  role=header  source="section 2.1"
   49  SenderCompID     String        "A login has at most 12 characters, and a server's id may have more"
   56  TargetCompID     String
   34  MsgSeqNum        SeqNum
   43  PossDupFlag      Boolean       optional  "May have been sent before under this number"
   97  PossResend       Boolean       optional  "Also on reports that come only once, so never drop a message for it"
   52  SendingTime      UTCTimestamp  digits=9
  122  OrigSendingTime  UTCTimestamp  optional  digits=9  "When a resent message was first sent"

message Logon  msgid=A  session  source="section 3.1"  "Opens or confirms a session"
     -  StandardHeader      include
    98  EncryptMethod       EncryptMethod
   108  HeartBtInt          Int                 min=1  max=60  "Seconds"
   141  ResetSeqNumFlag     Boolean             optional  "Both sides start their numbering again"
   554  Password            String8             optional  secret  "Required of a client; the server's answer has none"
   925  NewPassword         String8             optional  secret  "The password of every later Logon"
  1409  SessionStatus       SessionStatus       optional  "What came of a change of password"
  6867  CancelOnDisconnect  CancelOnDisconnect  optional  "Has no effect, since the exchange sets this for each login"
  6936  LanguageID          LanguageID          optional  "Of the trading system's texts"
    58  Text                String              optional  "In the answer: what came of a change, or which number was expected"

message Logout  msgid=5  session  source="section 3.2"  "Ends a session"
   -  StandardHeader  include
  58  Text            String   optional

message Heartbeat  msgid=0  session  source="section 3.3"  "Keeps an idle session open"
    -  StandardHeader  include
  112  TestReqID       String   optional  "Of the TestRequest that it answers"

message TestRequest  msgid=1  session  source="section 3.4"  "Asks for a Heartbeat"
    -  StandardHeader  include
  112  TestReqID       String

message ResendRequest  msgid=2  session  source="section 3.5"  "Asks for missed messages, 2,000 at most"
   -  StandardHeader  include
   7  BeginSeqNo      SeqNum   min=1
  16  EndSeqNo        SeqNum   "0 for all that follow"

message SequenceReset  msgid=4  session  source="section 3.6"  "Skips messages, or resets the numbering"
    -  StandardHeader  include
  123  GapFillFlag     Boolean  optional
   36  NewSeqNo        SeqNum   min=1

message Reject  msgid=3  session  source="section 3.7"  "Refuses a message at session level"
    -  StandardHeader       include
   45  RefSeqNum            SeqNum
  371  RefTagID             Int                  optional
  372  RefMsgType           String10             optional
  373  SessionRejectReason  SessionRejectReason  optional
   58  Text                 String               optional
