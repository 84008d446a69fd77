# The tags and enums of the ASTS market data feed, which Moscow Exchange and KASE both run.
# Model-transcribed from KASE's specification, with the further tags of Moscow Exchange's templates.
# `use asts` gives a FAST field the enum and the description of its tag.

classes
  A  Logon
  5  Logout
  0  Heartbeat
  d  SecurityDefinition
  f  SecurityStatus
  h  TradingSessionStatus

enum MDUpdateAction uInt32
  0  New
  1  Change
  2  Delete

enum MDEntryType string
  0  Bid
  1  Offer
  2  LastTrade
  3  IndexValue
  4  OpeningPrice
  5  ClosingPrice          "Or the previous day's last price"
  7  HighPrice
  8  LowPrice
  9  AveragePrice          "Weighted by volume"
  A  Imbalance
  B  TradeVolume
  J  EmptyBook             "Drop all data of the instrument, or with no symbol of the market"
  N  SessionHighBid
  O  SessionLowOffer
  Q  AuctionClearingPrice
  W  AuctionPrice          "Of the opening or closing auction"
  c  AuctionVolume         "Of the opening or closing auction"
  e  ShortSaleBan
  f  AuctionMarketBid      "A market order to buy in an auction"
  g  AuctionMarketOffer    "A market order to sell in an auction"
  i  SessionBid
  j  SessionOffer
  h  PreTradingPrice
  k  PostTradingPrice
  l  MarketPrice2          "The fixing, on the currency market"
  m  MarketPrice           "The fixing, on the currency market"
  o  OfficialOpeningPrice
  p  OfficialCurrentPrice
  q  AdmittedQuote         "The international fixing, on the currency market"
  r  OfficialClosingPrice
  v  TotalBid
  w  TotalOffer
  s  BlockAuctionPrice
  x  BlockAuctionVolume
  y  AccruedInterest       "Per unit, on the settlement date"
  u  Duration
  z  Trade                 "An entry of the anonymous trade list"

enum TradingSessionSubID string
  NA  NoTrading
   O  OpeningPeriod
   C  ClosingPeriod
   N  NormalTrading
   L  ClosingAuction
   I  DiscreteAuction
   D  BlockAuction
   E  ClosingAuctionPrice  "Trading at the closing auction's price"
   S  OpeningAuction
   A  AuctionCollecting    "Orders are collected"
   a  AuctionMatching      "Trades are made"
   b  AuctionRegister      "The register is drawn up; orders are locked"
   p  AuctionParallel      "Orders are collected and filled at once"

enum SecurityTradingStatus int32
    2  Break
   17  NormalTrading
   18  NoTrading            "Not open, or closed"
  102  ClosingAuction
  103  ClosingPeriod
  106  BlockAuction
  107  DiscreteAuction
  118  OpeningPeriod
  119  OpeningAuction
  120  ClosingAuctionPrice  "Trading at the closing auction's price"

enum TradSesStatus int32  "The feed's link to the trading system"
  100  Connected
  101  Disconnected
  102  Reconnected
  103  Restarted     "All state is lost: drop your data and start again"

enum Product int32
   3  CORPORATE
   5  EQUITY
   6  GOVERNMENT
   7  INDEX
   9  GENERAL_COLLATERAL_CERTIFICATE
  10  MORTGAGE
  11  MUNICIPAL
  12  OTHER
  13  FINANCING

enum SecurityIDSource string
  4  ISIN

enum SecurityType string
    CORP  CorporateBond
     FOR  CurrencyContract
      CS  CommonStock
      PS  PreferredStock
   EUSOV  Eurobond
      BN  BankNote
      MF  MutualFund
    MUNI  MunicipalBond
     RDR  DepositaryReceipt
     ETF  ForeignFund
    COFP  MortgageCertificate
     XCN  Basket
  STRUCT  ListIdentifier
     WAR  OrderList
     GCD  ClearingCertificate
       0  RepoBasket

enum InstrAttribType int32
   8  CouponPeriod
  27  PriceDecimals

enum PriceType int32
  1  Percentage  "Of the face value, or a repo rate"
  2  PerUnit

enum QuoteCondition string
  C  BestPrice

enum TradeCondition string
   C  SameDay               "Settles on the day of the trade"
   J  NextDay               "Settles on the next day"
   R  OpeningPrice
  AJ  OfficialClosingPrice
  98  Minimum
  99  Maximum

enum OpenCloseSettlFlag string
  4  PreviousDay

enum OrdType string
  1  Market

enum VolumeIndicator uInt32
  0  NoOrders
  1  BelowThreshold
  2  AboveThreshold
  3  HasOrders

enum OrderStatus string
  O  Active
  T  NotYetActive  "Takes no part in trading until its time comes"

enum YesNo uInt32
  0  No
  1  Yes

enum CXFlag string
  Y  Yes
  N  No

tags
      8  BeginString
     15  Currency                  "Of the face value"
     22  SecurityIDSource          enum=SecurityIDSource
     34  MsgSeqNum
     35  MsgType
     40  OrdType                   enum=OrdType
     44  Price                     "Repo rate"
     48  SecurityID
     49  SenderCompID
     52  SendingTime               "UTC, as the digits yyMMddHHmmssuuuuuu since 2017"
     55  Symbol                    text  "With TradingSessionID, names an instrument"
     56  TargetCompID
     58  Text
     64  SettlDate                 "YYYYMMDD"
     83  RptSeq                    "Number of the update for its instrument"
    107  SecurityDesc              "English name"
    108  HeartBtInt
    120  SettlCurrency
    167  SecurityType              enum=SecurityType
    193  SettlDate2
    223  CouponRate
    224  CouponPaymentDate
    236  Yield                     "At MDEntryPx"
    269  MDEntryType               enum=MDEntryType
    270  MDEntryPx
    271  MDEntrySize               "Lots; units for an imbalance or a volume"
    272  MDEntryDate
    273  MDEntryTime
    276  QuoteCondition            enum=QuoteCondition  multiple
    277  TradeCondition            enum=TradeCondition  multiple
    278  MDEntryID                 text  "A trade's number, or an order's id in the feed"
    279  MDUpdateAction            enum=MDUpdateAction
    286  OpenCloseSettlFlag        enum=OpenCloseSettlFlag  multiple
    326  SecurityTradingStatus     enum=SecurityTradingStatus
    336  TradingSessionID          text  "The board"
    340  TradSesStatus             enum=TradSesStatus
    347  MessageEncoding           text
    351  EncodedSecurityDesc       "Russian name, in MessageEncoding"
    369  LastMsgSeqNumProcessed    "The last update that the snapshot includes"
    423  PriceType                 enum=PriceType
    451  NetChgPrevDay             "Last price less the previous day's"
    460  Product                   enum=Product
    461  CFICode
    541  MaturityDate
    553  Username
    554  Password                  secret
    561  RoundLot                  "Units in a lot"
    625  TradingSessionSubID       enum=TradingSessionSubID
    639  PriceImprovement
    779  LastUpdateTime            "Of the last transaction included, in SendingTime's form"
    871  InstrAttribType           enum=InstrAttribType
    872  InstrAttribValue
    893  LastFragment              enum=YesNo  "Ends an instrument's snapshot"
    911  TotNumReports             "Instruments in a cycle"
    969  MinPriceIncrement         "Tick"
   1080  RefOrderID                "MDEntryID of the trade's passive order"
   1128  ApplVerID
   1137  DefaultApplVerID
   1682  MDSecurityTradingStatus   enum=SecurityTradingStatus
   5154  CXFlag                    enum=CXFlag  "Uncovered trading is banned"
   5217  StateSecurityID           "State registration number"
   5292  BidMarketSize             "Market orders to buy in the closing auction"
   5293  AskMarketSize             "Market orders to sell in the closing auction"
   5383  EncodedShortSecurityDesc  "Short Russian name, in MessageEncoding"
   5384  AccruedInterestAmt
   5385  MarketCode                "A group of boards with like rules"
   5387  MktShareLimit
   5388  MktShareThreshold
   5389  MaxOrdersVolume
   5459  SettlType                 "Settlement code"
   5470  PriceMvmLimit
   5508  FaceValue
   5509  AuctionIndicator          enum=YesNo  "A primary placement is running"
   5510  ChgFromWAPrice            "Against the previous day's average price"
   5511  ChgOpenInterest
   5556  BaseSwapPx                "Base rate of a swap"
   5558  BuyBackPx                 "Price for the yield; a repo's amount"
   5559  BuyBackDate               "Date for the yield; a repo's second leg"
   5677  Repo2Px                   "Amount of a repo's second leg"
   5791  TotalVolume               "Money amount of an auction market order"
   5850  OrigIssueAmt              "Amount in circulation"
   5902  EffectiveTime             "When the order becomes active"
   6139  TotalNumOfTrades
   6143  TradeValue
   7017  VolumeIndicator           enum=VolumeIndicator
   7595  NoSharesIssued
   7944  RouteFirst                enum=YesNo  "Starts an instrument's snapshot"
   9119  SettlFixingDate           "Record date"
   9168  OfferNbOr                 "Sell orders in the book"
   9169  BidNbOr                   "Buy orders in the book"
   9199  HighLimit
   9200  LowLimit
   9280  NominalValue
   9412  OrigTime                  "Microseconds to add to MDEntryTime"
   9680  OrderNote                 "Listing level"
   9696  QuoteText
   9750  ChgFromSettlmnt
   9820  StartTime                 "Of an auction"
   9982  DividendNetPx
  10503  SumQtyOfBest
  10504  OrderSide                 "Of the aggressor"
  10505  OrderStatus               enum=OrderStatus
  10508  NumOfDaysToMaturity
  10509  MinCurrPx                 "The price that short sales are held against"
  10510  MinCurrPxChgTime
