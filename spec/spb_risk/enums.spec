enum YesNo int1
  0  No
  1  Yes

enum ResetSeq int1
  0  no   "Continue the numbering"
  1  yes  "Start the numbering again"

enum PriceType int1
  123  BasePrice  "Price of the underlying"
  124  Price      "Theoretical price"

enum EntityType int1
  0  CLIENT               "Client code"
  1  CLIENT_GROUP         "Group of client codes"
  2  CLEAR_ACC            "Analytic clearing account"
  3  PRINCIPAL_CLEAR_ACC  "Clearing account"
  4  TRADE_MEMBER         "Trading member"

enum Direction int1
  1  Buy   "Purchase, or credit"
  2  Sell  "Sale, or debit"

enum ExchangeAccountType int2
  1  Standart  "Identified by the account alone"
  2  External  "Identified with code_extra too"

enum TradingStatus int1
    2  HALT                 "Suspended"
   17  TRADING              "Open"
   18  NO_TRADING           "Not open"
  102  CLOSE                "Closing auction"
  103  CLOSE_PERIOD         "Closing period"
  107  DISCRETE_AUCTION     "Discrete auction"
  118  OPEN                 "Opening auction"
  120  FIXED_PRICE_AUCTION  "Trading at the closing auction's price"

enum PeriodMode int2
  0  ProRata       "Anonymous double auction, volume shared in proportion"
  1  Parity        "Anonymous double auction, volume shared equally"
  2  TimePriority  "Matching by time of entry"
  3  Address       "Negotiated orders whose terms agree in full"
  4  OpenAuction   "Opening auction"
  5  CloseAuction  "Closing auction"
  6  NoTrade       "No trading"
  7  ExtClose      "Closing auction in a liquidity pool"

enum TransferType int1
  1  Trade                "Result of a trade"
  2  LimitChange          "Change of a position's size"
  3  VarMarginObligation  "Variation margin paid or received"

flags TransferFlags int8  "The document gives these bits no names"
       0x100  FORCED_UPDATE         "Made without the check that collateral debt does not grow"
       0x200  BY_MEMBER             "On the member's instruction"
      0x1000  BY_CLIENT             "Deposit or withdrawal on the client's instruction"
      0x2000  BY_ADMINISTRATOR      "Deposit or withdrawal on the administrator's instruction"
      0x4000  IN_CLEARING           "Made during clearing"
   0x1000000  FOR_CLEARING_ACCOUNT  "Applied to a clearing account"
   0x4000000  FOR_CLIENT            "Applied to a client code"
   0x8000000  FOR_CLIENT_GROUP      "Applied to a client group"
  0x10000000  FOR_ANALYTIC_ACCOUNT  "Applied to an analytic clearing account"

flags UnderlyingFlags int2
  0x1  CORP_DUE_BILL         "Extra obligation from a corporate action"
  0x2  CORP_CORRECTION       "The clearing house's correction for a corporate action"
  0x4  CORP_INCOME_RETURN    "Income passed on after a corporate action"
  0x8  PRINCIPAL_OBLIGATION  "The main obligation"

flags TradeFlags int8
       0x1  eUserLastRec           "Last report of its transaction"
       0x2  eMMObligations         "A market maker meeting its obligations"
       0x4  eNoMMTrade             "A market maker's order that must not match another's"
       0x8  ePresettlement         "Pre-delivery trade"
      0x10  eExternalActivity      "Made through the liquidity pool's own interfaces"
      0x20  eDelivery              "Delivery trade"
      0x40  eDeliverySwapGood      "Roll-over for the party that performed"
      0x80  eDeliverySwapBad       "Roll-over for the party that failed"
     0x100  eDeliveryDonorTrade    "Roll-over with a donor"
     0x200  eNoSystem              "Negotiated trade"
    0x2000  eIgnoreDynamicLimits   "Dynamic limits were ignored"
  0x100000  eClientPartialExecute  "Partial negotiated fill that the client asked for"
  0x200000  eHaltPeriodOrder       "Order entered during a halt"
  0x400000  eOverTheCounter        "Off-exchange instrument"
  0x800000  eRFQ                   "Request for quote"

enum ExtraFeeType int1
  1  HK_STAMP_DUTY  "Hong Kong stamp duty"

enum RiskParamType int2
  1  CheckFunds  "Limit checking: 1 on, 0 off"

enum UserType int2
  1  Clearing  "Clearing member"
  2  WildCard  "Trading member"
  3  Tag       "Login of a named list"
  4  Group     "Login of a client group"
  5  Client    "Login of a client code"

flags LoginFlags int8
     0x1  IS_ACTIVE        "Active"
     0x8  USE_ANY_GW       "May use any gateway"
    0x10  USE_ANY_ACCOUNT  "May use any of the member's accounts"
    0x20  LEVEL_CM         "Clearing member level"
    0x40  LEVEL_TM         "Trading member level"
    0x80  LEVEL_CG         "Client group level"
   0x100  LEVEL_CLIENT     "Client level"
   0x200  LEVEL_TCA        "Clearing account level"
   0x400  IS_CM_OPERATOR   "Operator of a clearing member"
   0x800  IS_TM_OPERATOR   "Operator of a trading member"
  0x2000  IS_SUSPENDED     "Suspended at the client's request"

flags RightsFlags int8
    0x1  M_TRADE                    "May enter orders"
  0x800  CAN_IGNORE_DYNAMIC_LIMITS  "May skip the dynamic limit check"

enum SegregationType int2
  0  Custom    "Ordinary"
  1  Private   "Dedicated"
  2  Separate  "Segregated"

enum MemberType int2
  0  Clearing  "Clearing member"
  1  Trade     "Trading member"

flags Category int4  since=1.15.0  "Kinds of instrument that a client may be barred from"
    0x1  UNQUALIFIED_CLIENT_PROHIBITION         "For qualified investors only"
    0x2  FOREIGNSECURITY_CLIENT_PROHIBITION     "Foreign shares that need a test"
    0x4  FOREIGNETF_CLIENT_PROHIBITION          "Foreign ETFs that need a test"
    0x8  UNQUOTRUSECURITY_CLIENT_PROHIBITION    "Shares outside the quotation lists"
   0x10  DERIVATIVES_CLIENT_PROHIBITION         "Derivatives"
   0x20  UNRATEDRUBOND_CLIENT_PROHIBITION       "Unrated Russian bonds"
   0x40  FOREIGNBOND_CLIENT_PROHIBITION         "Foreign bonds backed by an unrated Russian company"
   0x80  STRUCTEDBOND_CLIENT_PROHIBITION        "Structured bonds"
  0x100  STRUCTEDINCOMEBOND_CLIENT_PROHIBITION  "Bonds with structured income"
  0x200  REPO_CLIENT_PROHIBITION                "Repos"
  0x400  CLOSEDFUND_CLIENT_PROHIBITION          "Closed-end funds"
  0x800  DELISTED_CLIENT_PROHIBITION            "Unlisted securities from corporate actions"

enum IsTest int1
  0  REAL  "A real instrument"
  1  TEST  "A test instrument"

flags RateFlags int8
  0x1  MAIN_COURSE  "The main rate"

enum IssueType int1
  1  OrdinaryShare        "Ordinary share or REIT"
  2  PreferredShare
  3  OpenEndedMutualFund
  4  ClosedEndMutualFund
  5  ETF                  "Foreign investment fund"
  6  RDR                  "Russian depositary receipt"
  7  ADR                  "American depositary receipt"
  8  GDR                  "Global depositary receipt"
  9  IntervalMutualFund

enum BondType int1
  1  GovernmentBond
  2  MunicipalBond
  3  CentralBankBond
  4  CorporateBond
  5  FinancialInstitutionBond
  6  ExchangeTradedBond        since=1.15.1

enum ExecType int1
  0  ThroughSpot     "Delivered"
  1  CashSettlement  "Settled in cash"

enum ExecStyle int1
  1  American
  2  European

enum SeriesType int1
  1  Daily
  2  Weekly
  3  Monthly
  4  Quarterly

enum OptionType int1
  1  Call
  2  Put

enum InstrumentType char3+1
    f  Future
    t  TPlusN               "Settles after N days"
    o  Option
    r  Repo
   pr  LinkedTrades         "A linked purchase and sale"
   sw  Swap
    c  CalendarSpread
   sf  SpotFutureSpread
  dvp  FullyCollateralised

enum AuctionDir int1
  0  Direct
  1  Inverse

enum ScalpingType int2
  0  NoScalping
  1  Custom           "Ordinary scalping"
  2  InverseScalping

enum FeeSchema int1
  1  MakerTakerSpot
  2  MakerTakerFutures
  3  REPO
  4  MemberTariff       "Maker and taker rates for spot, set per member"

enum BestExecutionMode int1
  0  External  "Trades are made in the liquidity pools"
  1  Internal  "Trades are made in the trading system, at pool prices too"

enum Borrowing int1
  1  HARD_TO_BORROW  "A short position cannot be opened"
  2  EASY_TO_BORROW  "A short position can be opened"

enum ReportStatus int2
  0  Success
  1  Fail     "Wrong login or password, or a blocked login"

flags GatewayType int2
     0x1  Transaction  "Trading"
     0x2  DropCopy
     0x4  Risk
     0x8  Dictionary   "Reference data"
    0x10  MarketData   "Market data recovery"
  0x4000  Backup

enum ResendStatus int2
  0  ACK                "The messages follow"
  1  MORE               "Done, and later messages exist"
  2  FINISH             "Done, and nothing is left"
  3  DUPLICATE_REQUEST  "An earlier request is still running"
  4  UNAVAILABLE        "The recovery service is down"

enum TopicMode int1
  0  DATA_SLICE  "A slice"
  1  SUBSCRIBE   "A slice, then updates"

enum TopicStatus int2
  0  DATA_SLICE     "Sending a slice"
  1  ADD_SUBSCRIBE  "Sending a slice and updates"
  2  DEL_SUBSCRIBE  "Updates are stopped"

enum TopicMarker int2
  0  START      "Data starts"
  1  END        "Data ends"
  2  SLICE_END  "The slice is complete"

enum TopicState int2
  0  DATA_SLICE  "Sending a slice"
  1  ACTIVE      "Sending a slice and updates"
  2  INACTIVE    "Sending nothing"

enum TopicRejectReason int2
  1  BAD_TOPIC           "No such topic"
  2  ALREADY_SUBSCRIBED
  3  NOT_SUBSCRIBED
  4  DATA_NOT_AVAILABLE
  5  DUPLICATE_REQUEST
  6  BAD_SEQ             "No such number in the topic"
  7  BAD_MODE

enum LimitMode int1
  1  Enrolment   "Credit"
  2  Withdrawal  "Debit"

flags LimitFlags int8
  0x100  FORCED_UPDATE        "Skip the check that collateral debt does not grow"
  0x400  FORCED_ASSET_UPDATE  "Skip the check that a withdrawn asset is held"

enum ConversionDir int1
  0  YIELD_TO_PRICE
  1  PRICE_TO_YIELD

enum YieldType int1
  0  YTM   "Effective yield to maturity"
  1  YnTM  "Nominal yield to maturity; the gateway does not implement it"

enum ExerciseState int1
  0  Accepted
  1  Exercised
  2  PartiallyExercised
  3  NotExercised
