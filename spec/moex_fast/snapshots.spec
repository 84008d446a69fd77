message W-Generic  msgid=2103  from=server  until=2017-03  "Snapshot of any kind of entry"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      336  TradingSessionID         string    optional
       55  Symbol                   string
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
     1682  MDSecurityTradingStatus  int32     optional
     5509  AuctionIndicator         uInt32    optional
      451  NetChgPrevDay            decimal   optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string    optional
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional
  >   273  MDEntryTime              uInt32    optional
  >  9412  OrigTime                 uInt32    optional
  >   270  MDEntryPx                decimal   optional
  >   271  MDEntrySize              decimal   optional
  >   276  QuoteCondition           string    optional
  >   277  TradeCondition           string    optional
  >   286  OpenCloseSettlFlag       string    optional
  >    40  OrdType                  string    optional
  >  5902  EffectiveTime            uInt32    optional
  >  9820  StartTime                uInt32    optional
  >  5384  AccruedInterestAmt       decimal   optional
  >  5510  ChgFromWAPrice           decimal   optional
  >  5511  ChgOpenInterest          decimal   optional
  >  5292  BidMarketSize            decimal   optional
  >  5293  AskMarketSize            decimal   optional
  >  6139  TotalNumOfTrades         int32     optional
  >  6143  TradeValue               decimal   optional
  >   236  Yield                    decimal   optional
  >  5791  TotalVolume              decimal   optional
  >  9168  OfferNbOr                int32     optional
  >  9169  BidNbOr                  int32     optional
  >  9750  ChgFromSettlmnt          decimal   optional
  >    64  SettlDate                uInt32    optional
  >  5459  SettleType               string    optional
  > 10503  SumQtyOfBest             int32     optional
  > 10504  OrderSide                string    optional
  > 10505  OrderStatus              string    optional
  > 10509  MinCurrPx                decimal   optional
  > 10510  MinCurrPxChgTime         uInt32    optional
  >  7017  VolumeIndicator          uInt32    optional
  >    44  Price                    decimal   optional
  >   423  PriceType                int32     optional
  >  9280  NominalValue             decimal   optional
  >  5677  RepoToPx                 decimal   optional
  >  5558  BuyBackPx                decimal   optional
  >  5559  BuyBackDate              uInt32    optional
  >  5154  CXFlag                   string    optional
  >   625  TradingSessionSubID      string    optional

message W-Generic  msgid=2603  from=server  since=2020-11  until=2020-11  "Snapshot of any kind of entry"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      336  TradingSessionID         string    optional
       55  Symbol                   string
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
     1682  MDSecurityTradingStatus  int32     optional
     5509  AuctionIndicator         uInt32    optional
      451  NetChgPrevDay            decimal   optional
      639  PriceImprovement         decimal   optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string    optional
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional
  >   273  MDEntryTime              uInt32    optional
  >  9412  OrigTime                 uInt32    optional
  >   270  MDEntryPx                decimal   optional
  >   271  MDEntrySize              decimal   optional
  >   276  QuoteCondition           string    optional
  >   277  TradeCondition           string    optional
  >   286  OpenCloseSettlFlag       string    optional
  >    40  OrdType                  string    optional
  >  5902  EffectiveTime            uInt32    optional
  >  9820  StartTime                uInt32    optional
  >  5384  AccruedInterestAmt       decimal   optional
  >  5510  ChgFromWAPrice           decimal   optional
  >  5511  ChgOpenInterest          decimal   optional
  >  5292  BidMarketSize            decimal   optional
  >  5293  AskMarketSize            decimal   optional
  >  6139  TotalNumOfTrades         int32     optional
  >  6143  TradeValue               decimal   optional
  >   236  Yield                    decimal   optional
  >  5791  TotalVolume              decimal   optional
  >  9168  OfferNbOr                int32     optional
  >  9169  BidNbOr                  int32     optional
  >  9750  ChgFromSettlmnt          decimal   optional
  >    64  SettlDate                uInt32    optional
  >   193  SettlDate2               uInt32    optional
  >  5459  SettleType               string    optional
  > 10503  SumQtyOfBest             int32     optional
  > 10504  OrderSide                string    optional
  > 10505  OrderStatus              string    optional
  > 10509  MinCurrPx                decimal   optional
  > 10514  IndexCrossRate           decimal   optional
  > 10510  MinCurrPxChgTime         uInt32    optional
  > 10511  TradingSession           string    optional
  > 10516  SecurityStatistics       string    optional
  >  7017  VolumeIndicator          uInt32    optional
  >    44  Price                    decimal   optional
  >   423  PriceType                int32     optional
  >  9280  NominalValue             decimal   optional
  >  5677  RepoToPx                 decimal   optional
  >  5558  BuyBackPx                decimal   optional
  >  5559  BuyBackDate              uInt32    optional
  >  5154  CXFlag                   string    optional
  >   625  TradingSessionSubID      string    optional

message W-Generic  msgid=2803  from=server  since=2025-10  "Snapshot of any kind of entry"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      336  TradingSessionID         string    optional
       55  Symbol                   string
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
     1682  MDSecurityTradingStatus  int32     optional
     5509  AuctionIndicator         uInt32    optional
      451  NetChgPrevDay            decimal   optional
      639  PriceImprovement         decimal   optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string    optional
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional
  >   273  MDEntryTime              uInt32    optional
  >  9412  OrigTime                 uInt32    optional
  >   270  MDEntryPx                decimal   optional
  >   271  MDEntrySize              decimal   optional
  >   276  QuoteCondition           string    optional
  >   277  TradeCondition           string    optional
  >   286  OpenCloseSettlFlag       string    optional
  >    40  OrdType                  string    optional
  >  5902  EffectiveTime            uInt32    optional
  >  9820  StartTime                uInt32    optional
  >  5384  AccruedInterestAmt       decimal   optional
  >  5510  ChgFromWAPrice           decimal   optional
  >  5511  ChgOpenInterest          decimal   optional
  >  5292  BidMarketSize            decimal   optional
  >  5293  AskMarketSize            decimal   optional
  >  6139  TotalNumOfTrades         int32     optional
  >  6143  TradeValue               decimal   optional
  >   236  Yield                    decimal   optional
  >  5791  TotalVolume              decimal   optional
  >  9168  OfferNbOr                int32     optional
  >  9169  BidNbOr                  int32     optional
  >  9750  ChgFromSettlmnt          decimal   optional
  >    64  SettlDate                uInt32    optional
  >   193  SettlDate2               uInt32    optional
  >  5459  SettleType               string    optional
  > 10503  SumQtyOfBest             int32     optional
  > 10504  OrderSide                string    optional
  > 10505  OrderStatus              string    optional
  > 10509  MinCurrPx                decimal   optional
  > 10514  IndexCrossRate           decimal   optional
  > 10510  MinCurrPxChgTime         uInt32    optional
  > 10511  TradingSession           string    optional
  > 10516  SecurityStatistics       uInt32    optional
  >  7017  VolumeIndicator          uInt32    optional
  >    44  Price                    decimal   optional
  >   423  PriceType                int32     optional
  >  9280  NominalValue             decimal   optional
  >  5677  RepoToPx                 decimal   optional
  >  5558  BuyBackPx                decimal   optional
  >  5559  BuyBackDate              uInt32    optional
  >  5154  CXFlag                   uInt32    optional
  >   625  TradingSessionSubID      string    optional
  > 10530  PMLUpperLimit            decimal   optional
  > 10531  PMLLowerLimit            decimal   optional

message W-OLS-FOND  msgid=2510  from=server  until=2017-03  "Snapshot of orders, stock market"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
      336  TradingSessionID         string    optional
       55  Symbol                   string
     1682  MDSecurityTradingStatus  int32     optional
     5509  AuctionIndicator         uInt32    optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string    optional  copy
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional  copy
  >   273  MDEntryTime              uInt32    optional  copy
  >  9412  OrigTime                 uInt32    optional  copy
  >   270  MDEntryPx                decimal   optional  copy
  >   271  MDEntrySize              decimal   optional  copy
  >   236  Yield                    decimal   optional  copy
  > 10505  OrderStatus              string    optional  copy
  >    40  OrdType                  string    optional  copy
  >  5791  TotalVolume              decimal   optional  copy
  >   625  TradingSessionSubID      string    optional  copy

message W-OLS-FOND  msgid=2610  from=server  since=2020-11  until=2020-11  "Snapshot of orders, stock market"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
      336  TradingSessionID         string    optional
       55  Symbol                   string
     1682  MDSecurityTradingStatus  int32     optional
     5509  AuctionIndicator         uInt32    optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string    optional  copy
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional  copy
  >   273  MDEntryTime              uInt32    optional  copy
  >  9412  OrigTime                 uInt32    optional  copy
  >   270  MDEntryPx                decimal   optional  copy
  >   271  MDEntrySize              decimal   optional  copy
  >   236  Yield                    decimal   optional  copy
  > 10505  OrderStatus              string    optional  copy
  >    40  OrdType                  string    optional  copy
  >  5791  TotalVolume              decimal   optional  copy
  > 10511  TradingSession           string    optional
  > 10516  SecurityStatistics       string    optional
  >   625  TradingSessionSubID      string    optional  copy

message W-OLS-FOND  msgid=2910  from=server  since=2025-10  "Snapshot of orders, stock market"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
      336  TradingSessionID         string    optional
       55  Symbol                   string
     1682  MDSecurityTradingStatus  int32     optional
     5509  AuctionIndicator         uInt32    optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string    optional  copy
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional  copy
  >   273  MDEntryTime              uInt32    optional  copy
  >  9412  OrigTime                 uInt32    optional  copy
  >   270  MDEntryPx                decimal   optional  copy
  >   271  MDEntrySize              decimal   optional  copy
  >   236  Yield                    decimal   optional  copy
  > 10505  OrderStatus              string    optional  copy
  >    40  OrdType                  string    optional  copy
  >  5791  TotalVolume              decimal   optional  copy
  > 10511  TradingSession           string    optional
  > 10516  SecurityStatistics       uInt32    optional
  > 10526  LiquidityType            string    optional
  >   625  TradingSessionSubID      string    optional  copy
  > 10529  TradeSessionDate         uInt32    optional  copy

message W-OLS-CURR  msgid=3600  from=server  until=2017-03  "Snapshot of orders, currency market"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
      336  TradingSessionID         string    optional
       55  Symbol                   string
     1682  MDSecurityTradingStatus  int32     optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string    optional  copy
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional  copy
  >   273  MDEntryTime              uInt32    optional  copy
  >  9412  OrigTime                 uInt32    optional  copy
  >   270  MDEntryPx                decimal   optional  copy
  >   271  MDEntrySize              decimal   optional  copy
  > 10505  OrderStatus              string    optional  copy
  >   625  TradingSessionSubID      string    optional  copy

message W-OLS-CURR  msgid=3600  from=server  since=2020-11  until=2020-11  "Snapshot of orders, currency market"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
      336  TradingSessionID         string    optional
       55  Symbol                   string
     1682  MDSecurityTradingStatus  int32     optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string    optional  copy
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional  copy
  >   273  MDEntryTime              uInt32    optional  copy
  >  9412  OrigTime                 uInt32    optional  copy
  >   270  MDEntryPx                decimal   optional  copy
  >   271  MDEntrySize              decimal   optional  copy
  > 10505  OrderStatus              string    optional  copy
  > 10511  TradingSession           string    optional
  > 10516  SecurityStatistics       string    optional
  >   625  TradingSessionSubID      string    optional  copy

message W-OLS-CURR  msgid=3700  from=server  since=2025-10  "Snapshot of orders, currency market"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
      336  TradingSessionID         string    optional
       55  Symbol                   string
     1682  MDSecurityTradingStatus  int32     optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string    optional  copy
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional  copy
  >   273  MDEntryTime              uInt32    optional  copy
  >  9412  OrigTime                 uInt32    optional  copy
  >   270  MDEntryPx                decimal   optional  copy
  >   271  MDEntrySize              decimal   optional  copy
  > 10505  OrderStatus              string    optional  copy
  > 10511  TradingSession           string    optional
  > 10516  SecurityStatistics       uInt32    optional
  >   625  TradingSessionSubID      string    optional  copy

message W-TLS-FOND  msgid=2511  from=server  until=2017-03  "Snapshot of trades, stock market"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
      336  TradingSessionID         string    optional
       55  Symbol                   string
     1682  MDSecurityTradingStatus  int32     optional
     5509  AuctionIndicator         uInt32    optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional  copy
  >   273  MDEntryTime              uInt32    optional  copy
  >  9412  OrigTime                 uInt32    optional  copy
  > 10504  OrderSide                string    optional  copy
  >   270  MDEntryPx                decimal   optional  copy
  >   271  MDEntrySize              decimal   optional  copy
  >  5384  AccruedInterestAmt       decimal   optional  copy
  >  6143  TradeValue               decimal   optional  copy
  >   236  Yield                    decimal   optional  copy
  >    64  SettlDate                uInt32    optional  copy
  >  5459  SettleType               string    optional  copy
  >    44  Price                    decimal   optional  copy
  >   423  PriceType                int32     optional  copy
  >  5677  RepoToPx                 decimal   optional  copy
  >  5558  BuyBackPx                decimal   optional  copy
  >  5559  BuyBackDate              uInt32    optional  copy
  >   625  TradingSessionSubID      string    optional  copy
  >  1080  RefOrderID               string    optional  copy

message W-TLS-FOND  msgid=2611  from=server  since=2020-11  until=2020-11  "Snapshot of trades, stock market"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
      336  TradingSessionID         string    optional
       55  Symbol                   string
     1682  MDSecurityTradingStatus  int32     optional
     5509  AuctionIndicator         uInt32    optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional  copy
  >   273  MDEntryTime              uInt32    optional  copy
  >  9412  OrigTime                 uInt32    optional  copy
  > 10504  OrderSide                string    optional  copy
  >   270  MDEntryPx                decimal   optional  copy
  >   271  MDEntrySize              decimal   optional  copy
  >  5384  AccruedInterestAmt       decimal   optional  copy
  >  6143  TradeValue               decimal   optional  copy
  >   236  Yield                    decimal   optional  copy
  >    64  SettlDate                uInt32    optional  copy
  >  5459  SettleType               string    optional  copy
  >    44  Price                    decimal   optional  copy
  >   423  PriceType                int32     optional  copy
  >  5677  RepoToPx                 decimal   optional  copy
  >  5558  BuyBackPx                decimal   optional  copy
  >  5559  BuyBackDate              uInt32    optional  copy
  >  5791  TotalVolume              decimal   optional
  > 10515  RepoTerm                 uInt32    optional  copy
  > 10511  TradingSession           string    optional
  > 10516  SecurityStatistics       string    optional
  >   625  TradingSessionSubID      string    optional  copy
  >  1080  RefOrderID               string    optional  copy

message W-TLS-FOND  msgid=2811  from=server  since=2025-10  "Snapshot of trades, stock market"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
      336  TradingSessionID         string    optional
       55  Symbol                   string
     1682  MDSecurityTradingStatus  int32     optional
     5509  AuctionIndicator         uInt32    optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional  copy
  >   273  MDEntryTime              uInt32    optional  copy
  >  9412  OrigTime                 uInt32    optional  copy
  > 10504  OrderSide                string    optional  copy
  >   270  MDEntryPx                decimal   optional  copy
  >   271  MDEntrySize              decimal   optional  copy
  >  5384  AccruedInterestAmt       decimal   optional  copy
  >  6143  TradeValue               decimal   optional  copy
  >   236  Yield                    decimal   optional  copy
  >    64  SettlDate                uInt32    optional  copy
  >  5459  SettleType               string    optional  copy
  >    44  Price                    decimal   optional  copy
  >   423  PriceType                int32     optional  copy
  >  5677  RepoToPx                 decimal   optional  copy
  >  5558  BuyBackPx                decimal   optional  copy
  >  5559  BuyBackDate              uInt32    optional  copy
  >  5791  TotalVolume              decimal   optional
  > 10515  RepoTerm                 uInt32    optional  copy
  > 10511  TradingSession           string    optional
  > 10516  SecurityStatistics       uInt32    optional
  >   625  TradingSessionSubID      string    optional  copy
  >  1080  RefOrderID               string    optional  copy
  > 10529  TradeSessionDate         uInt32    optional  copy

message W-TLS-CURR  msgid=3601  from=server  until=2017-03  "Snapshot of trades, currency market"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
      336  TradingSessionID         string    optional
       55  Symbol                   string
     1682  MDSecurityTradingStatus  int32     optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional  copy
  >   273  MDEntryTime              uInt32    optional  copy
  >  9412  OrigTime                 uInt32    optional  copy
  > 10504  OrderSide                string    optional  copy
  >   270  MDEntryPx                decimal   optional  copy
  >   271  MDEntrySize              decimal   optional  copy
  >  6143  TradeValue               decimal   optional  copy
  >    64  SettlDate                uInt32    optional  copy
  >  5459  SettleType               string    optional  copy
  >    44  Price                    decimal   optional  copy
  >   423  PriceType                int32     optional  copy
  >  5677  RepoToPx                 decimal   optional  copy
  >  5558  BuyBackPx                decimal   optional  copy
  >  5559  BuyBackDate              uInt32    optional  copy
  >   625  TradingSessionSubID      string    optional  copy
  >  1080  RefOrderID               string    optional  copy

message W-TLS-CURR  msgid=3601  from=server  since=2020-11  until=2020-11  "Snapshot of trades, currency market"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
      336  TradingSessionID         string    optional
       55  Symbol                   string
     1682  MDSecurityTradingStatus  int32     optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional  copy
  >   273  MDEntryTime              uInt32    optional  copy
  >  9412  OrigTime                 uInt32    optional  copy
  > 10504  OrderSide                string    optional  copy
  >   270  MDEntryPx                decimal   optional  copy
  >   271  MDEntrySize              decimal   optional  copy
  >  6143  TradeValue               decimal   optional  copy
  >    64  SettlDate                uInt32    optional  copy
  >  5459  SettleType               string    optional  copy
  >    44  Price                    decimal   optional  copy
  >   423  PriceType                int32     optional  copy
  >  5677  RepoToPx                 decimal   optional  copy
  >  5558  BuyBackPx                decimal   optional  copy
  >  5559  BuyBackDate              uInt32    optional  copy
  > 10511  TradingSession           string    optional
  > 10516  SecurityStatistics       string    optional
  >   625  TradingSessionSubID      string    optional  copy
  >  1080  RefOrderID               string    optional  copy

message W-TLS-CURR  msgid=3701  from=server  since=2025-10  "Snapshot of trades, currency market"
       35  MessageType              string    constant=W
        8  BeginString              string    constant=FIXT.1.1
     1128  ApplVerID                string    constant=9
       49  SenderCompID             string    constant=MOEX
       34  MsgSeqNum                uInt32
       52  SendingTime              uInt64
      369  LastMsgSeqNumProcessed   uInt32    optional
       83  RptSeq                   int32
      893  LastFragment             uInt32    optional
     7944  RouteFirst               uInt32    optional
      340  TradSesStatus            int32     optional
      336  TradingSessionID         string    optional
       55  Symbol                   string
     1682  MDSecurityTradingStatus  int32     optional
        -  GroupMDEntries           sequence
  >   268  NoMDEntries              length
  >   269  MDEntryType              string
  >   278  MDEntryID                string    optional
  >   272  MDEntryDate              uInt32    optional  copy
  >   273  MDEntryTime              uInt32    optional  copy
  >  9412  OrigTime                 uInt32    optional  copy
  > 10504  OrderSide                string    optional  copy
  >   270  MDEntryPx                decimal   optional  copy
  >   271  MDEntrySize              decimal   optional  copy
  >  6143  TradeValue               decimal   optional  copy
  >    64  SettlDate                uInt32    optional  copy
  >  5459  SettleType               string    optional  copy
  >    44  Price                    decimal   optional  copy
  >   423  PriceType                int32     optional  copy
  >  5677  RepoToPx                 decimal   optional  copy
  >  5558  BuyBackPx                decimal   optional  copy
  >  5559  BuyBackDate              uInt32    optional  copy
  > 10511  TradingSession           string    optional
  > 10516  SecurityStatistics       uInt32    optional
  >   625  TradingSessionSubID      string    optional  copy
  >  1080  RefOrderID               string    optional  copy
