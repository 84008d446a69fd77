# Revisions 7 and 2 hold the names, ids and types of Moscow Exchange's schemas 7.7 and 3.4. The
# versions between are left out, so here `since=7` says only that revision 2 lacks the row.
# Revision 2 also keeps enum members that its schema lacks, since programs may name them.

protocol moex_twime  revision 7  encoding sbe little-endian  schema=19781  format=1  "Moscow Exchange derivatives TWIME"

revisions
  2  packaged
  7

frame  size=8
  0  blockLength  uint16  role=size
  2  templateId   uint16  role=msgid
  4  schemaId     uint16  role=schema
  6  version      uint16  role=version

types
  Int8            int8      optional  null=127  min=-128  max=126
  Int16           int16     optional  null=32767  min=-32768  max=32766
  Int32           int32     optional  null=2147483647  min=-2147483648  max=2147483646
  Int64           int64     optional  null=9223372036854775807  min=-9223372036854775808  max=9223372036854775806
  UInt8           uint8     optional  null=255  min=0  max=254
  UInt16          uint16    optional  null=65535  min=0  max=65534
  UInt32          uint32    optional  null=4294967295  min=0  max=4294967294
  UInt64          uint64    optional  null=18446744073709551615  min=0  max=18446744073709551614
  String7         char[7]
  String20        char[20]
  String25        char[25]
  DeltaMillisecs  uint32    min=1000  max=60000
  TimeStamp       uint64    optional  null=18446744073709551615  min=0  max=18446744073709551614  time=ns
  Decimal5        int64     min=-99999999999.99999  max=99999999999.99999  exponent=-5

enum TerminationCodeEnum uint8
   0  Finished
   1  UnspecifiedError
   2  ReRequestOutOfBounds
   3  ReRequestInProgress
   4  TooFastClient
   5  TooSlowClient
   6  MissedHeartbeat
   7  InvalidMessage
   8  TCPFailure
   9  InvalidSequenceNumber
  10  ServerShutdown
  11  SequenceReset

enum EstablishmentRejectCodeEnum uint8
  0  Unnegotiated
  1  AlreadyEstablished
  2  SessionBlocked
  3  KeepaliveInterval
  4  Credentials
  5  Unspecified
  6  TooFastReconnect

enum SessionRejectReasonEnum uint8
    5  ValueIsIncorrect
   99  Other
  100  SystemIsUnavailable
  101  ClOrdIdIsNotUnique

enum TimeInForceEnum uint8
    0  Day
    3  IOC
    4  FOK
    6  GTD
  122  BOC  since=7

enum SideEnum uint8
   1  Buy
   2  Sell
  89  AllOrders

enum ModeEnum uint8
  0  DontChangeOrderQty
  1  ChangeOrderQty
  2  CheckOrderQtyAndCancelOrder
  3  FixStyleReplace

flags SecurityTypeSet uint8  since=7
  0x1  Future
  0x2  Option
  0x4  Multileg

enum TradSesEventEnum uint8
  101  SessionDataReady
  102  IntradayClearingFinished  until=2
  104  IntradayClearingStarted   until=2
  105  ClearingStarted
  106  ExtensionOfLimitsFinished
  108  BrokerRecalcFinished
  122  AuctionFinished
  123  AuctionCollectOrderStarted
  124  AuctionCollectOrderFinished

enum ComplianceIDEnum char  since=7
  " "  NotAvailable
    M  Manual
    S  StopLoss
    R  Algorithm
    A  Autofollow
    D  MarginCall

flags FlagsSet uint64
                 0x1  Day
                 0x2  IOC
                 0x4  OTC
                 0x8  PosTransfer
                0x10  Collateral
                0x20  OptExercise            until=2
                0x80  Expiration             until=2
               0x200  DontCheckLimits
              0x2000  DueToCrossCancel
             0x20000  Repo                   until=2
             0x40000  Series                 until=2
             0x80000  FOK
            0x100000  Replace
            0x200000  Cancel
            0x400000  MassCancel
            0x800000  OptExp                 until=2
           0x2000000  Clearing
           0x4000000  Negotiated
           0x8000000  MultiLeg
          0x10000000  NonDelivery            until=2
          0x20000000  CrossTrade
          0x40000000  FutExercise            until=2
          0x80000000  NegotiatedMatchByRef
         0x100000000  COD
        0x2000000000  UKS
        0x4000000000  NCCRequest
        0x8000000000  NCC
       0x10000000000  LiqNettingRF
       0x20000000000  ActiveSide
       0x40000000000  PassiveSide
      0x200000000000  Synthetic
      0x800000000000  Iceberg
    0x20000000000000  DisclosedIceberg
  0x1000000000000000  BOC                    since=7
  0x4000000000000000  DuringDiscreteAuction

flags Flags2Set uint64  since=7
  0x1  Zero

flags ClientFlagsSet uint8
  0x1  DontCheckLimits
  0x2  NccRequest

enum SecurityTypeEnum uint8  until=2
  0  Future
  1  Option
