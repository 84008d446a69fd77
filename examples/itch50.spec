# Model-transcribed from Nasdaq's TotalView-ITCH 5.0 specification of September 12, 2017.
# Its table for K has no Timestamp row, though the offsets leave room for one. Its table for C
# gives Y for both values of Printable; N is taken for the other. The codes of its appendices
# (issue classification, issue sub-type, trading action reason) are left as text.
#
#   specwire decode examples/itch50.spec feed.pcap --header mold64

protocol itch50  revision 5.0  encoding binary big-endian  offsets=frame  format=1  "Nasdaq TotalView-ITCH"

frame
  0  MessageType  alpha1  role=msgid

types
  Clock   uint6  "Nanoseconds since midnight"
  Price4  uint4  exponent=-4
  Price8  uint8  exponent=-8

enum EventCode alpha1
  O  StartOfMessages
  S  StartOfSystemHours
  Q  StartOfMarketHours
  M  EndOfMarketHours
  E  EndOfSystemHours
  C  EndOfMessages

enum MarketCategory alpha1
    Q  NasdaqGlobalSelect
    G  NasdaqGlobal
    S  NasdaqCapital
    N  Nyse
    A  NyseMkt
    P  NyseArca
    Z  Bats
    V  Iex
  " "  NotAvailable

enum FinancialStatus alpha1
    N  Normal
    D  Deficient
    E  Delinquent
    Q  Bankrupt
    S  Suspended
    G  DeficientBankrupt
    H  DeficientDelinquent
    J  DelinquentBankrupt
    K  DeficientDelinquentBankrupt
    C  CreationsSuspended
  " "  NotAvailable

enum YesNo alpha1
    Y  Yes
    N  No
  " "  NotAvailable

enum Authenticity alpha1
  P  Production
  T  Test

enum PriceTier alpha1
    1  Tier1
    2  Tier2
  " "  NotAvailable

enum TradingState alpha1
  H  Halted
  P  Paused
  Q  QuotationOnly
  T  Trading

enum RegShoAction alpha1
  0  NoPriceTest
  1  Triggered
  2  Continued

enum MarketMakerMode alpha1
  N  Normal
  P  Passive
  S  Syndicate
  R  PreSyndicate
  L  Penalty

enum ParticipantState alpha1
  A  Active
  E  Excused
  W  Withdrawn
  S  Suspended
  D  Deleted

enum BreachedLevel alpha1
  1  Level1
  2  Level2
  3  Level3

enum ReleaseQualifier alpha1
  A  Anticipated
  C  Canceled

enum Side alpha1
  B  Buy
  S  Sell

enum CrossType alpha1
  O  Opening
  C  Closing
  H  IpoOrHalt
  I  Intraday

enum ImbalanceDirection alpha1
  B  Buy
  S  Sell
  N  NoImbalance
  O  TooFewOrders

enum PriceVariation alpha1
    L  Below1
    1  From1
    2  From2
    3  From3
    4  From4
    5  From5
    6  From6
    7  From7
    8  From8
    9  From9
    A  From10
    B  From20
    C  From30
  " "  NotAvailable

enum InterestFlag alpha1
  B  Buy
  S  Sell
  A  Both
  N  Neither

message SystemEvent  msgid=S  size=12  from=server  source="section 4.1"
   1  StockLocate     uint2
   3  TrackingNumber  uint2
   5  Timestamp       Clock
  11  EventCode       EventCode

message StockDirectory  msgid=R  size=39  from=server  source="section 4.2.1"
   1  StockLocate                  uint2
   3  TrackingNumber               uint2
   5  Timestamp                    Clock
  11  Stock                        alpha8
  19  MarketCategory               MarketCategory
  20  FinancialStatusIndicator     FinancialStatus
  21  RoundLotSize                 uint4
  25  RoundLotsOnly                YesNo
  26  IssueClassification          alpha1
  27  IssueSubType                 alpha2
  29  Authenticity                 Authenticity
  30  ShortSaleThresholdIndicator  YesNo
  31  IPOFlag                      YesNo
  32  LULDReferencePriceTier       PriceTier
  33  ETPFlag                      YesNo
  34  ETPLeverageFactor            uint4
  38  InverseIndicator             YesNo

message StockTradingAction  msgid=H  size=25  from=server  source="section 4.2.2"
   1  StockLocate     uint2
   3  TrackingNumber  uint2
   5  Timestamp       Clock
  11  Stock           alpha8
  19  TradingState    TradingState
  20  Reserved        alpha1
  21  Reason          alpha4

message RegSHORestriction  msgid=Y  size=20  from=server  source="section 4.2.3"
   1  StockLocate     uint2
   3  TrackingNumber  uint2
   5  Timestamp       Clock
  11  Stock           alpha8
  19  RegSHOAction    RegShoAction

message MarketParticipantPosition  msgid=L  size=26  from=server  source="section 4.2.4"
   1  StockLocate             uint2
   3  TrackingNumber          uint2
   5  Timestamp               Clock
  11  MPID                    alpha4
  15  Stock                   alpha8
  23  PrimaryMarketMaker      YesNo
  24  MarketMakerMode         MarketMakerMode
  25  MarketParticipantState  ParticipantState

message MWCBDeclineLevel  msgid=V  size=35  from=server  source="section 4.2.5.1"
   1  StockLocate     uint2
   3  TrackingNumber  uint2
   5  Timestamp       Clock
  11  Level1          Price8
  19  Level2          Price8
  27  Level3          Price8

message MWCBStatus  msgid=W  size=12  from=server  source="section 4.2.5.2"
   1  StockLocate     uint2
   3  TrackingNumber  uint2
   5  Timestamp       Clock
  11  BreachedLevel   BreachedLevel

message IPOQuotingPeriodUpdate  msgid=K  size=28  from=server  source="section 4.2.6"
   1  StockLocate                   uint2
   3  TrackingNumber                uint2
   5  Timestamp                     Clock
  11  Stock                         alpha8
  19  IPOQuotationReleaseTime       uint4  "Seconds since midnight"
  23  IPOQuotationReleaseQualifier  ReleaseQualifier
  24  IPOPrice                      Price4

message LULDAuctionCollar  msgid=J  size=35  from=server  source="section 4.2.7"
   1  StockLocate                  uint2
   3  TrackingNumber               uint2
   5  Timestamp                    Clock
  11  Stock                        alpha8
  19  AuctionCollarReferencePrice  Price4
  23  UpperAuctionCollarPrice      Price4
  27  LowerAuctionCollarPrice      Price4
  31  AuctionCollarExtension       uint4

message AddOrder  msgid=A  size=36  from=server  source="section 4.3.1"
   1  StockLocate           uint2
   3  TrackingNumber        uint2
   5  Timestamp             Clock
  11  OrderReferenceNumber  uint8
  19  BuySellIndicator      Side
  20  Shares                uint4
  24  Stock                 alpha8
  32  Price                 Price4

message AddOrderWithMPID  msgid=F  size=40  from=server  source="section 4.3.2"
   1  StockLocate           uint2
   3  TrackingNumber        uint2
   5  Timestamp             Clock
  11  OrderReferenceNumber  uint8
  19  BuySellIndicator      Side
  20  Shares                uint4
  24  Stock                 alpha8
  32  Price                 Price4
  36  Attribution           alpha4

message OrderExecuted  msgid=E  size=31  from=server  source="section 4.4.1"
   1  StockLocate           uint2
   3  TrackingNumber        uint2
   5  Timestamp             Clock
  11  OrderReferenceNumber  uint8
  19  ExecutedShares        uint4
  23  MatchNumber           uint8

message OrderExecutedWithPrice  msgid=C  size=36  from=server  source="section 4.4.2"
   1  StockLocate           uint2
   3  TrackingNumber        uint2
   5  Timestamp             Clock
  11  OrderReferenceNumber  uint8
  19  ExecutedShares        uint4
  23  MatchNumber           uint8
  31  Printable             YesNo
  32  ExecutionPrice        Price4

message OrderCancel  msgid=X  size=23  from=server  source="section 4.4.3"
   1  StockLocate           uint2
   3  TrackingNumber        uint2
   5  Timestamp             Clock
  11  OrderReferenceNumber  uint8
  19  CancelledShares       uint4

message OrderDelete  msgid=D  size=19  from=server  source="section 4.4.4"
   1  StockLocate           uint2
   3  TrackingNumber        uint2
   5  Timestamp             Clock
  11  OrderReferenceNumber  uint8

message OrderReplace  msgid=U  size=35  from=server  source="section 4.4.5"
   1  StockLocate                   uint2
   3  TrackingNumber                uint2
   5  Timestamp                     Clock
  11  OriginalOrderReferenceNumber  uint8
  19  NewOrderReferenceNumber       uint8
  27  Shares                        uint4
  31  Price                         Price4

message Trade  msgid=P  size=44  from=server  source="section 4.5.1"
   1  StockLocate           uint2
   3  TrackingNumber        uint2
   5  Timestamp             Clock
  11  OrderReferenceNumber  uint8
  19  BuySellIndicator      Side
  20  Shares                uint4
  24  Stock                 alpha8
  32  Price                 Price4
  36  MatchNumber           uint8

message CrossTrade  msgid=Q  size=40  from=server  source="section 4.5.2"
   1  StockLocate     uint2
   3  TrackingNumber  uint2
   5  Timestamp       Clock
  11  Shares          uint8
  19  Stock           alpha8
  27  CrossPrice      Price4
  31  MatchNumber     uint8
  39  CrossType       CrossType

message BrokenTrade  msgid=B  size=19  from=server  source="section 4.5.3"
   1  StockLocate     uint2
   3  TrackingNumber  uint2
   5  Timestamp       Clock
  11  MatchNumber     uint8

message NetOrderImbalanceIndicator  msgid=I  size=50  from=server  source="section 4.6"
   1  StockLocate              uint2
   3  TrackingNumber           uint2
   5  Timestamp                Clock
  11  PairedShares             uint8
  19  ImbalanceShares          uint8
  27  ImbalanceDirection       ImbalanceDirection
  28  Stock                    alpha8
  36  FarPrice                 Price4
  40  NearPrice                Price4
  44  CurrentReferencePrice    Price4
  48  CrossType                CrossType
  49  PriceVariationIndicator  PriceVariation

message RetailPriceImprovementIndicator  msgid=N  size=20  from=server  source="section 4.7"
   1  StockLocate     uint2
   3  TrackingNumber  uint2
   5  Timestamp       Clock
  11  Stock           alpha8
  19  InterestFlag    InterestFlag
