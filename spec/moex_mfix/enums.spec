enum EncryptMethod Int  source="section 3.1"
  0  NONE_OTHER  "No encryption"

enum SessionStatus Int32  source="section 3.1"
  0  Active
  3  NewPasswordRefused  "The old password stands"

enum CancelOnDisconnect String  source="section 3.1"
  A  Activate

enum LanguageID String  source="section 3.1"
  R  Russian
  E  English

enum SessionRejectReason Int32  source="section 3.7"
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

enum Product Int32  source="section 2.3"
  4  Currency

enum CFICode String  source="section 2.3"
  MRCXXX  Currency

enum SecurityType String  source="section 2.3"
  FXSPOT  FXSpot
  FXSWAP  FXSwap
   FXFWD  FXForward
   FXBKT  FXBasket
    REPO  Repo       "With the central counterparty"
     FOR  FXFuture   "Deliverable"

enum PartyIDSource char  source="section 2.5"
  D  Proprietary

enum PartyRole Int32  source="section 2.5"
   1  ExecutingFirm
   3  ClientID         "The client code that the broker gave"
  12  ExecutingTrader  "A login"
  17  ContraFirm

enum CommType String  source="section 2.6"
    3  Absolute  "An amount of money"
  100  Points    "For each quick settlement instruction"

enum TrdRegTimestampType Int32  source="section 2.8"
  2  TimeIn

enum DeliveryType Int32  source="section 2.9"
  3  HoldInCustody

enum Side char  source="section 5.1.2"
  1  Buy
  2  Sell

enum OrdType char  source="section 5.1.2"
  1  Market
  2  Limit
  W  WeightedAverage  "Equities only"

enum PriceType Int32  source="section 5.1.2"
  1  Percentage  "For a repo, the rate"
  2  PerUnit
  9  Yield

enum TradeThruTime char  source="section 5.1.2"
  C  ClosingAuction

enum TimeInForce char  source="section 5.2.2"
  0  Day         "Rests in the book"
  3  IOC         "What does not trade at once is cancelled"
  4  FOK         "Trades in full at once, or not at all"
  7  AtTheClose  "In reports only"

enum OrderCapacity char  source="section 5.1.2"
  P  Principal

enum OrderRestrictions String  source="section 5.1.2"
  5  MarketMaker

enum LiquidityType char  source="section 5.1.2"
  " "  Any
    E  Quote     "A liquidity provider's, which must not cross the book"
    I  Internal  "Never trades with a quote"

enum MassCancelRequestType char  source="section 5.2.3"
  0  Rejected  "In a report only"
  1  Security  "The orders in one instrument"
  7  All

enum TradSesStatus Int32  source="section 5.2.1"
  100  Restarted       "The trading system was restarted"
  101  Connected
  102  Disconnected    "In good order"
  103  ConnectionLost  "No report comes, and requests are refused, until Connected"
  104  Reconnecting

enum ExecType char  source="section 5.2.2"
  0  New
  4  Canceled
  5  Replaced
  6  PendingCancel
  8  Rejected
  F  Trade
  L  PreMatched        "A trade that awaits a liquidity provider's word"
  H  PreMatchCanceled

enum OrdStatus char  source="section 5.2.2"
  0  New
  1  PartiallyFilled
  2  Filled
  4  Canceled
  6  PendingCancel
  8  Rejected
  9  Suspended
  E  PendingReplace

enum OrdRejReason Int32  source="section 5.2.2"
   1  UnknownSymbol              "Or not on this board"
   3  OrderExceedsLimit
   5  UnknownOrder
   6  DuplicateOrder
  11  UnsupportedCharacteristic
  13  IncorrectQuantity
  15  UnknownAccount
  99  Other

enum ExecRestatementReason Int32  source="section 5.2.2"
   97  NotFilledAtOnce
   98  SessionEndOrCross   "The trading session ended, or it would have been a cross trade"
  100  CancelOnDisconnect

enum TradingSessionSubID String  source="sections 5.2.2, 6.1.2 and 7.1"
   OPEN  Opening
      S  OpeningAuction
   NORM  Normal               "In an ExecutionReport"
      N  NormalTrade          "The same in a TradeCaptureReport"
   CLOS  Closing
  FCLOS  FinalClosing
     CA  ClosingAuction       "In an ExecutionReport"
      L  ClosingAuctionTrade  "The same in a TradeCaptureReport"
      D  DarkPoolAuction
      I  DiscreteAuction
      E  AtClosingPrice       "Trading at the closing auction's price"
    IPO  PrimaryDistribution

enum MiscFeeType Int32  source="section 5.2.2"
   4  ExchangeFees
  98  ClearingFees
  99  TechnicalAccessFees

enum LastLiquidityInd Int32  source="section 5.2.2"
  1  Added
  2  Removed

enum FIFOViolationReason Int32  source="section 5.2.2"
  0  Other
  1  AwaitedEarlierReply  "The session's request before it had no answer yet"

enum MassCancelResponse char  source="section 5.2.3"
  0  Rejected
  1  Security
  7  All

enum MassCancelRejectReason Int32  source="section 5.2.3"
   0  NotSupported
   1  UnknownSecurity
  99  Other

enum CxlRejResponseTo char  source="section 5.2.4"
  1  OrderCancelRequest
  2  OrderCancelReplaceRequest

enum CxlRejReason Int32  source="section 5.2.4"
   0  TooLateToCancel
   1  UnknownOrder
   3  AlreadyPending    "Being cancelled or replaced"
   6  DuplicateClOrdID
  11  ClOrdIDTooLong
  99  Other

enum TrdRptStatus Int32  source="section 5.2.6"
  0  Accepted
  1  Rejected

enum TrdType String  source="section 6.1.2"
    0  Regular
    2  CCPRepo        "With the central counterparty"
   22  Negotiated
   53  Repo
  101  MarginCall
  102  CCPRepoRefund  "A technical deal that returns assets"
    F  Transfer       "Of money or securities"

enum TrdSubType Int32  source="section 6.1.2"
   1  RepoFirstLeg
   2  RepoSecondLeg
   3  SwapLeg
   4  BasketLeg
   5  CCPRepo
   6  CCPRepoFirstLeg
   7  CCPRepoSecondLeg
   8  NegotiatedCCPRepo
   9  NegotiatedCCPRepoFirstLeg
  10  NegotiatedCCPRepoSecondLeg

enum OrdCancelReason String  source="section 8.1"
  00  TradingRules
  01  PriceMoveLimit
  02  Iceberg
  03  MarketOrder
  04  MarketOrderWithPrice
  05  Operator
  06  ClosingAuctionPrice
  07  DepoAccountSuspended
  08  UnconfirmedNegotiatedOrder
  09  UnconfirmedTransfer
  10  ExternalSystemOrder
  11  AwaitingActivationEvent
  12  AwaitingActivationTime
  13  MarketSuspended
  14  BoardSuspended
  15  BoardModeChanged
  16  SecuritySuspended
  17  SecurityModeChanged
  18  DefaultManagement
  19  EarlySettlement
  20  BankAccountClosed           "For trading"
  21  SingleLimit
  22  TimeEvent
  23  CrossTrade
  24  MarketMakerCheck
  25  CollateralOnActivation      "There was too little"
  26  FirmSuspended
  27  UserSuspended
  28  TradingAccountSuspended
  29  InstrumentGroupSuspended
  30  BelowOneLot                 "A market order's value"
  31  UserTradingSuspended
  32  ProhibitedPeriod
  33  ClientCodeSuspended
  34  PassiveSideOfCross
  35  MarketOrderDepth
  36  QuoteAtSessionEnd
  37  InternalOrderMetQuote
  38  QuoteMetOrder
  39  ProviderTimedOut
  40  ProviderDeclined
  41  ProviderCollateral          "There was too little"
