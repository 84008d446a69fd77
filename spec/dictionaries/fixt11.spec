# The header, trailer and session messages of FIXT.1.1, which carries FIX 5.0 and later. Model-transcribed.
# A FIX 5.0 dictionary gets those that it lacks; a spec gets them all with `use fixt11`.

enum ApplVerID String
   0  FIX27
   1  FIX30
   2  FIX40
   3  FIX41
   4  FIX42
   5  FIX43
   6  FIX44
   7  FIX50
   8  FIX50_SP1
   9  FIX50_SP2
  10  FIX_LATEST

enum EncryptMethod Int
  0  NONE_OTHER
  1  PKCS
  2  DES
  3  PKCS_DES
  4  PGP_DES
  5  PGP_DES_MD5
  6  PEM_DES_MD5

enum MsgDirection char
  R  RECEIVE
  S  SEND

enum SessionRejectReason Int
   0  INVALID_TAG_NUMBER
   1  REQUIRED_TAG_MISSING
   2  TAG_NOT_DEFINED_FOR_THIS_MESSAGE_TYPE
   3  UNDEFINED_TAG
   4  TAG_SPECIFIED_WITHOUT_A_VALUE
   5  VALUE_IS_INCORRECT
   6  INCORRECT_DATA_FORMAT_FOR_VALUE
   7  DECRYPTION_PROBLEM
   8  SIGNATURE_PROBLEM
   9  COMP_ID_PROBLEM
  10  SENDING_TIME_ACCURACY_PROBLEM
  11  INVALID_MSG_TYPE
  12  XML_VALIDATION_ERROR
  13  TAG_APPEARS_MORE_THAN_ONCE
  14  TAG_SPECIFIED_OUT_OF_REQUIRED_ORDER
  15  REPEATING_GROUP_FIELDS_OUT_OF_ORDER
  16  INCORRECT_NUM_IN_GROUP_COUNT
  17  NON_DATA_VALUE_INCLUDES_FIELD_DELIMITER
  18  INVALID_OR_UNSUPPORTED_APPLICATION_VERSION
  99  OTHER

component StandardHeader  role=header
  1128  ApplVerID               ApplVerID     optional
  1156  ApplExtID               Int           optional
  1129  CstmApplVerID           String        optional
    49  SenderCompID            String
    56  TargetCompID            String
   115  OnBehalfOfCompID        String        optional
   128  DeliverToCompID         String        optional
    91  SecureData              data          optional  length=90
    34  MsgSeqNum               SeqNum
    50  SenderSubID             String        optional
   142  SenderLocationID        String        optional
    57  TargetSubID             String        optional
   143  TargetLocationID        String        optional
   116  OnBehalfOfSubID         String        optional
   144  OnBehalfOfLocationID    String        optional
   129  DeliverToSubID          String        optional
   145  DeliverToLocationID     String        optional
    43  PossDupFlag             Boolean       optional
    97  PossResend              Boolean       optional
    52  SendingTime             UTCTimestamp
   122  OrigSendingTime         UTCTimestamp  optional
   213  XmlData                 data          optional  length=212
   347  MessageEncoding         String        optional
   369  LastMsgSeqNumProcessed  SeqNum        optional
   627  NoHops                  group         optional
  > 628  HopCompID              String        optional
  > 629  HopSendingTime         UTCTimestamp  optional
  > 630  HopRefID               SeqNum        optional

component StandardTrailer  role=trailer
  89  Signature  data  optional  length=93

message Heartbeat  msgid=0  session
    -  StandardHeader   include
  112  TestReqID        String   optional
    -  StandardTrailer  include

message TestRequest  msgid=1  session
    -  StandardHeader   include
  112  TestReqID        String
    -  StandardTrailer  include

message ResendRequest  msgid=2  session
   -  StandardHeader   include
   7  BeginSeqNo       SeqNum
  16  EndSeqNo         SeqNum
   -  StandardTrailer  include

message Reject  msgid=3  session
     -  StandardHeader       include
    45  RefSeqNum            SeqNum
   371  RefTagID             Int                  optional
   372  RefMsgType           String               optional
  1130  RefApplVerID         String               optional
  1406  RefApplExtID         Int                  optional
  1131  RefCstmApplVerID     String               optional
   373  SessionRejectReason  SessionRejectReason  optional
    58  Text                 String               optional
   355  EncodedText          data                 optional  length=354
     -  StandardTrailer      include

message SequenceReset  msgid=4  session
    -  StandardHeader   include
  123  GapFillFlag      Boolean  optional
   36  NewSeqNo         SeqNum
    -  StandardTrailer  include

message Logout  msgid=5  session
     -  StandardHeader   include
  1409  SessionStatus    Int      optional
    58  Text             String   optional
   355  EncodedText      data     optional  length=354
     -  StandardTrailer  include

message Logon  msgid=A  session
       -  StandardHeader           include
      98  EncryptMethod            EncryptMethod
     108  HeartBtInt               Int
      96  RawData                  data           optional  length=95  secret
     141  ResetSeqNumFlag          Boolean        optional
     789  NextExpectedMsgSeqNum    SeqNum         optional
     383  MaxMessageSize           Length         optional
     384  NoMsgTypes               group          optional
  >  372  RefMsgType               String         optional
  >  385  MsgDirection             MsgDirection   optional
  > 1130  RefApplVerID             String         optional
  > 1406  RefApplExtID             Int            optional
  > 1131  RefCstmApplVerID         String         optional
  > 1410  DefaultVerIndicator      Boolean        optional
     464  TestMessageIndicator     Boolean        optional
     553  Username                 String         optional
     554  Password                 String         optional  secret
     925  NewPassword              String         optional  secret
    1400  EncryptedPasswordMethod  Int            optional
    1402  EncryptedPassword        data           optional  length=1401  secret
    1404  EncryptedNewPassword     data           optional  length=1403  secret
    1409  SessionStatus            Int            optional
    1137  DefaultApplVerID         String
    1407  DefaultApplExtID         Int            optional
    1408  DefaultCstmApplVerID     String         optional
      58  Text                     String         optional
     355  EncodedText              data           optional  length=354
       -  StandardTrailer          include
