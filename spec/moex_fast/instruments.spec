message d  msgid=2115  from=server  until=2017-03  "Describes an instrument"
        35  MessageType               string      constant=d
      1128  ApplVerID                 string      constant=9
         8  BeginString               string      constant=FIXT.1.1
        49  SenderCompID              string      constant=MOEX
        34  MsgSeqNum                 uInt32      increment
        52  SendingTime               uInt64
       347  MessageEncoding           string      default=UTF-8
       911  TotNumReports             int32       optional
        55  Symbol                    string      optional
        48  SecurityID                byteVector  optional
        22  SecurityIDSource          byteVector  optional
       460  Product                   int32       optional
       461  CFICode                   byteVector  optional
       167  SecurityType              byteVector  optional
       541  MaturityDate              uInt32      optional
        64  SettlDate                 uInt32      optional
      5459  SettleType                string      optional
      5850  OrigIssueAmt              decimal     optional
       224  CouponPaymentDate         uInt32      optional
       223  CouponRate                decimal     optional
      9119  SettlFixingDate           uInt32      optional
      9982  DividendNetPx             decimal     optional
       107  SecurityDesc              byteVector  optional
       351  EncodedSecurityDesc       byteVector  optional
      9696  QuoteText                 byteVector  optional
         -  GroupInstrAttrib          sequence    optional
  >    870  NoInstrAttrib             length
  >    871  InstrAttribType           int32
  >    872  InstrAttribValue          byteVector  optional
        15  Currency                  string      optional
         -  MarketSegmentGrp          sequence    optional
  >   1310  NoMarketSegments          length
  >    561  RoundLot                  decimal     optional
  >      -  TradingSessionRulesGrp    sequence    optional
  > > 1309  NoTradingSessionRules     length
  > >  336  TradingSessionID          string
  > >  625  TradingSessionSubID       string      optional
  > >  326  SecurityTradingStatus     int32       optional
  > > 9680  OrderNote                 int32       optional
       120  SettlCurrency             string      optional
       423  PriceType                 int32       optional
      5217  StateSecurityID           string      optional
      5383  EncodedShortSecurityDesc  byteVector  optional
      5385  MarketCode                byteVector  optional
       969  MinPriceIncrement         decimal     optional
      5387  MktShareLimit             decimal     optional
      5388  MktShareThreshold         decimal     optional
      5389  MaxOrdersVolume           decimal     optional
      5470  PriceMvmLimit             decimal     optional
      5508  FaceValue                 decimal     optional
      5556  BaseSwapPx                decimal     optional
      5677  RepoToPx                  decimal     optional
      5558  BuyBackPx                 decimal     optional
      5559  BuyBackDate               uInt32      optional
      7595  NoSharesIssued            decimal     optional
      9199  HighLimit                 decimal     optional
      9200  LowLimit                  decimal     optional
     10508  NumOfDaysToMaturity       int32       optional

message d  msgid=2615  from=server  since=2020-11  until=2020-11  "Describes an instrument"
        35  MessageType               string      constant=d
      1128  ApplVerID                 string      constant=9
         8  BeginString               string      constant=FIXT.1.1
        49  SenderCompID              string      constant=MOEX
        34  MsgSeqNum                 uInt32      increment
        52  SendingTime               uInt64
       347  MessageEncoding           string      default=UTF-8
       911  TotNumReports             int32       optional
        55  Symbol                    string      optional
        48  SecurityID                byteVector  optional
        22  SecurityIDSource          byteVector  optional
       460  Product                   int32       optional
     10513  EveningSession            string      optional
       461  CFICode                   byteVector  optional
       167  SecurityType              byteVector  optional
       541  MaturityDate              uInt32      optional
        64  SettlDate                 uInt32      optional
      5459  SettleType                string      optional
      5850  OrigIssueAmt              decimal     optional
       224  CouponPaymentDate         uInt32      optional
       223  CouponRate                decimal     optional
      9119  SettlFixingDate           uInt32      optional
      9982  DividendNetPx             decimal     optional
       107  SecurityDesc              byteVector  optional
       351  EncodedSecurityDesc       byteVector  optional
      9696  QuoteText                 byteVector  optional
         -  GroupInstrAttrib          sequence    optional
  >    870  NoInstrAttrib             length
  >    871  InstrAttribType           int32
  >    872  InstrAttribValue          byteVector  optional
        15  Currency                  string      optional
         -  MarketSegmentGrp          sequence    optional
  >   1310  NoMarketSegments          length
  >    561  RoundLot                  decimal     optional
  >  10512  LotDivider                uInt32      optional
  >      -  TradingSessionRulesGrp    sequence    optional
  > > 1309  NoTradingSessionRules     length
  > >  336  TradingSessionID          string
  > >  625  TradingSessionSubID       string      optional
  > >  326  SecurityTradingStatus     int32       optional
  > > 9680  OrderNote                 int32       optional
       120  SettlCurrency             string      optional
       423  PriceType                 int32       optional
      5217  StateSecurityID           string      optional
      5383  EncodedShortSecurityDesc  byteVector  optional
      5385  MarketCode                byteVector  optional
       969  MinPriceIncrement         decimal     optional
      5387  MktShareLimit             decimal     optional
      5388  MktShareThreshold         decimal     optional
      5389  MaxOrdersVolume           decimal     optional
      5470  PriceMvmLimit             decimal     optional
      5508  FaceValue                 decimal     optional
      5556  BaseSwapPx                decimal     optional
      5677  RepoToPx                  decimal     optional
      5558  BuyBackPx                 decimal     optional
      5559  BuyBackDate               uInt32      optional
      7595  NoSharesIssued            decimal     optional
      9199  HighLimit                 decimal     optional
      9200  LowLimit                  decimal     optional
     10508  NumOfDaysToMaturity       int32       optional

message d  msgid=2915  from=server  since=2025-10  "Describes an instrument"
        35  MessageType               string      constant=d
      1128  ApplVerID                 string      constant=9
         8  BeginString               string      constant=FIXT.1.1
        49  SenderCompID              string      constant=MOEX
        34  MsgSeqNum                 uInt32      increment
        52  SendingTime               uInt64
       347  MessageEncoding           string      default=UTF-8
       911  TotNumReports             int32       optional
        55  Symbol                    string      optional
        48  SecurityID                byteVector  optional
        22  SecurityIDSource          byteVector  optional
       460  Product                   int32       optional
     10513  EveningSession            uInt32      optional
     10527  MorningSession            uInt32      optional
     10528  WeekendSession            uInt32      optional
     10517  QualifiedInvestor         string      optional
     10518  ComplexProduct            int64       optional
     10520  Asset                     byteVector  optional
     10521  Subordbond                uInt32      optional
     10523  GcPoolId                  byteVector  optional
     10524  HighRisk                  uInt32      optional
     10525  CouponStartDate           uInt32      optional
       461  CFICode                   byteVector  optional
       167  SecurityType              byteVector  optional
       541  MaturityDate              uInt32      optional
        64  SettlDate                 uInt32      optional
      5459  SettleType                string      optional
      5850  OrigIssueAmt              decimal     optional
       224  CouponPaymentDate         uInt32      optional
       223  CouponRate                decimal     optional
      9119  SettlFixingDate           uInt32      optional
      9982  DividendNetPx             decimal     optional
       107  SecurityDesc              byteVector  optional
       351  EncodedSecurityDesc       byteVector  optional
      9696  QuoteText                 byteVector  optional
         -  GroupInstrAttrib          sequence    optional
  >    870  NoInstrAttrib             length
  >    871  InstrAttribType           int32
  >    872  InstrAttribValue          byteVector  optional
        15  Currency                  string      optional
         -  MarketSegmentGrp          sequence    optional
  >   1310  NoMarketSegments          length
  >    561  RoundLot                  decimal     optional
  >  10512  LotDivider                uInt32      optional
  >      -  TradingSessionRulesGrp    sequence    optional
  > > 1309  NoTradingSessionRules     length
  > >  336  TradingSessionID          string
  > >  625  TradingSessionSubID       string      optional
  > >  326  SecurityTradingStatus     int32       optional
  > > 9680  OrderNote                 int32       optional
       120  SettlCurrency             string      optional
       423  PriceType                 int32       optional
      5217  StateSecurityID           byteVector  optional
      5383  EncodedShortSecurityDesc  byteVector  optional
      5385  MarketCode                byteVector  optional
       969  MinPriceIncrement         decimal     optional
      5387  MktShareLimit             decimal     optional
      5388  MktShareThreshold         decimal     optional
      5389  MaxOrdersVolume           decimal     optional
      5470  PriceMvmLimit             decimal     optional
      5508  FaceValue                 decimal     optional
      5556  BaseSwapPx                decimal     optional
      5677  RepoToPx                  decimal     optional
      5558  BuyBackPx                 decimal     optional
      5559  BuyBackDate               uInt32      optional
      7595  NoSharesIssued            decimal     optional
      9199  HighLimit                 decimal     optional
      9200  LowLimit                  decimal     optional
     10508  NumOfDaysToMaturity       int32       optional

message f  msgid=2106  from=server  "A change of an instrument's status"
    35  MessageType            string  constant=f
  1128  ApplVerID              string  constant=9
     8  BeginString            string  constant=FIXT.1.1
    49  SenderCompID           string  constant=MOEX
    34  MsgSeqNum              uInt32
    52  SendingTime            uInt64
    55  Symbol                 string
   336  TradingSessionID       string  optional
   625  TradingSessionSubID    string  optional
   326  SecurityTradingStatus  int32   optional
  5509  AuctionIndicator       uInt32  optional
