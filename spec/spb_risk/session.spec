# `session` marks a message that is not numbered: its seq is 0.

message Hello  msgid=1  size=32  session  from=client  source="table 57"  "Asks the entry server for a gateway"
   0  login     ascii16
  16  password  ascii16  secret

message Report  msgid=2  size=dynamic  session  from=server  source="table 58"  "The entry server's answer"
    0  status     ReportStatus
    2  reason     char127+1
  130  addresses  Report_Address[]

message Login  msgid=8001  size=37  session  from=client  source="table 60"  "Opens a session"
   0  login         ascii16
  16  password      ascii16   secret
  32  reset_seq     ResetSeq
  33  heartbeat_ms  int4      min=0

message Logon  msgid=8101  size=24  session  from=server  source="table 61"  "Confirms a session"
   0  last_seq      int8    "The last message that the gateway holds for the client"
   8  expected_seq  int8    "The next number that it expects from the client"
  16  system_id     ascii8

message Heartbeat  msgid=8103  size=0  session  source="table 62"  "Keeps an idle session open"

message ResendRequest  msgid=8005  size=16  session  from=client  source="table 63"  "Asks for missed messages"
  0  from_seq  int8  min=-2  "0 for the oldest, -1 for today's, -2 for yesterday's too"
  8  till_seq  int8  min=0  "0 for the newest"

message ResendReport  msgid=8105  size=2  session  from=server  source="table 64"  "Starts or ends a resend"
  0  status  ResendStatus

message SequenceReset  msgid=8004  size=8  session  from=client  source="table 65"  "Moves the client's numbering forward"
  0  next_seq  int8

message GapFill  msgid=8106  size=8  session  from=server  source="table 66"  "Skips messages in a resend"
  0  next_seq  int8

message Logout  msgid=8002  size=16  session  source="table 67"  "Ends a session"
  0  login  ascii16

message Reject  msgid=8102  size=45  session  from=server  source="table 68"  "Refuses a malformed message"
   0  ref_seq    int8      "0 for a session message"
   8  ref_msgid  int2
  10  reason     int2      "An error code"
  12  message    char32+1

# The document does not say whether the next two are numbered. They stand in its
# session chapter, and TopicReport is shown with seq=0.

message TopicRequest  msgid=301  size=101  session  from=client  source="table 69"  "Asks for a topic's data"
    0  user_header   user_header
   20  topic         ascii64
   84  topic_seq     int8         "First number wanted; 0 for the oldest"
   92  topic_seqend  int8         "Last number wanted; 0 for the newest"
  100  mode          TopicMode

message TopicCancel  msgid=302  size=88  session  from=client  source="table 70"  "Stops a topic's updates"
   0  user_header  user_header
  20  topic        ascii64
  84  topic_id     int4

message TopicReport  msgid=401  size=134  session  from=server  source="table 71"  "Marks the start or the end of a topic's data"
    0  gate_header        gate_header
   46  topic              ascii64
  110  topic_id           int4
  114  status             TopicStatus
  116  marker             TopicMarker
  118  topic_lastseq      int8         "The last message made in the topic"
  126  topic_lastseqsent  int8         "The last message sent to the client"

message TopicReject  msgid=402  size=142  session  from=server  source="table 72"  "Refuses a topic request"
    0  gate_header        gate_header
   46  topic              ascii64
  110  topic_id           int4
  114  status             TopicState
  116  reason             TopicRejectReason
  118  topic_firstseq     int8               "The first message of the trading day"
  126  topic_lastseq      int8               "The last message made in the topic"
  134  topic_lastseqsent  int8               "The last message sent to the client"
