enum EncryptMethod Int
  0  NONE_OTHER  "No encryption"

enum OrdType char
  2  Limit

enum Side char
  1  Buy
  2  Sell
  Y  All   "In a mass cancel only"

enum TimeInForce char
  0  Day  "Rests in the book"
  3  IOC  "What does not trade at once is cancelled"
  4  FOK  "Trades in full at once, or not at all"
  6  GTD  "Rests until ExpireDate"
  z  BOC  "Rests, or is refused if it would trade"

enum OrdStatus char
  0  New
  1  PartiallyFilled
  2  Filled
  4  Canceled
  5  Replaced
  6  PendingCancel
  8  Rejected
  A  PendingNew
  C  Expired
  E  PendingReplace

enum ExecType char
  0  New
  3  DoneForDay
  4  Canceled
  5  Replaced
  6  PendingCancel
  8  Rejected
  C  Expired
  E  PendingReplace
  F  Trade
  I  OrderStatus

enum CFICode String6
  FXXXXX  Future
  OXXXXX  Option
  FMXXXS  CalendarSpread

enum SecurityType String4
  MLEG  MultiLeg  "A calendar spread"

enum MarketSegmentID char
  F  Futures
  O  Options

enum DisplayMethod char
  3  Random

enum PartyIDSource char
  C  GenerallyAccepted

enum PartyRole Int32
   1  ExecutingFirm       "The five-letter code of the order's owner"
   3  ClientID            "The client's SPECTRA login"
   7  EnteringFirm        "The broker code, for a clearing firm's login"
  17  ContraFirm          "The five-letter code of a negotiated order's counterparty"
  18  ContraClearingFirm  "The counterparty's SPECTRA firm code"

enum MiscFeeType Int32
  4  ExchangeFees

enum CxlRejReason Int32
   0  TooLateToCancel
   1  UnknownOrder
   3  AlreadyPending   "Being entered, cancelled or replaced"
  99  Other

enum CxlRejResponseTo char
  1  OrderCancelRequest
  2  OrderCancelReplaceRequest

enum OrdRejReason Int32
   1  UnknownSymbol
   2  ExchangeClosed
   3  OrderExceedsLimit
   5  UnknownOrder
   6  DuplicateOrder
  99  Other

enum ExecRestatementReason Int32
  100  CancelOnDisconnect

enum MassCancelRequestType char
  1  Instrument       "All orders in one instrument"
  8  Market           "All orders in a market segment"
  9  MarketSegment    "The same as 8"
  Z  CollateralCheck  "The clearing house checks a broker firm's collateral"

enum MassCancelResponse char
  0  Rejected
  1  Instrument
  8  Market
  9  MarketSegment

enum MassCancelRejectReason Int32
  99  Other

enum BusinessRejectReason Int32
  4  ApplicationNotAvailable

enum SessionRejectReason Int32
     0  InvalidTagNumber
     1  RequiredTagMissing
     2  TagNotDefinedForMessage
     3  UndefinedTag
     4  TagWithoutValue
     5  ValueIsIncorrect
     6  IncorrectDataFormat
     7  DecryptionProblem
     8  SignatureProblem
     9  CompIDProblem
    10  SendingTimeAccuracyProblem
    11  InvalidMsgType
    12  XMLValidationError
    13  TagAppearsMoreThanOnce
    14  TagOutOfOrder
    15  GroupFieldsOutOfOrder
    16  IncorrectNumInGroup
    17  ValueIncludesDelimiter
    99  Other
  7100  FloodControl                "Too many messages; Text holds the penalty"
  7101  SystemError                 "Text holds the code"

enum ComplianceID String1  since=1.20.0  "How an order came about; it is passed to the regulator"
  " "  NotAvailable
    M  Manual
    S  StopLoss      "A conditional order fired"
    R  Algorithm
    A  Autofollow
    D  MarginCall    "Closes a position after an unmet margin call"

flags OrderFlags Int64  "Tag 20008 in an order or a replace"
  0x8  CheckLimits  "Check an option's price limits"

flags MassCancelFlags Int32  "Tag 20008 in a mass cancel"
  0x10  Ordinary    "Orders in the book"
  0x20  Negotiated  "Off-book orders"
  0x40  All

flags ReportFlags Int64  "Tag 20008 in an execution report"
                 0x1  Day
                 0x2  IOC
                 0x4  OTC                    "Off-book"
                 0x8  PosTransfer            "A trade that moves a position"
                0x10  Collateral             "The client's funds were not checked"
               0x200  DontCheckLimits        "An option's limits were not checked"
              0x2000  DueToCrossCancel       since=1.16.0  "The passive side of a cross was cancelled"
             0x80000  FOK
            0x100000  Replace                "Comes from a replace"
            0x200000  Cancel                 "Comes from a cancel"
            0x400000  MassCancel             "Comes from a mass cancel"
           0x2000000  Clearing               "A technical trade made outside trading"
           0x4000000  Negotiated
           0x8000000  MultiLeg
          0x20000000  CrossTrade             "The rest was cancelled to avoid a cross trade"
          0x80000000  NegotiatedMatchByRef   since=1.19.0  "Negotiated, and matched by a unique code"
         0x100000000  COD                    "Cancelled on disconnect"
        0x2000000000  UKS                    "Cancelled by the user kill switch"
        0x4000000000  NCCRequest             "A clearing house request to trade with the member"
        0x8000000000  NCC                    "Cancelled by the clearing house's collateral check"
       0x10000000000  LiqNettingRF           "Made in liquidation netting"
       0x20000000000  ActiveSide             "The aggressor"
       0x40000000000  PassiveSide
      0x200000000000  Synthetic
      0x800000000000  Iceberg
    0x20000000000000  DisclosedIceberg       "An iceberg's next visible part"
  0x1000000000000000  BOC
  0x4000000000000000  DuringDiscreteAuction  "During the opening auction"
