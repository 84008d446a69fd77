message X-Generic  msgid=2104  from=server  until=2017-03  "Updates of any kind of entry"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string    optional
  >   278  MDEntryID            string    optional
  >    83  RptSeq               int32     optional
  >   272  MDEntryDate          uInt32    optional
  >  9412  OrigTime             uInt32    optional
  >    64  SettlDate            uInt32    optional
  >  5459  SettleType           string    optional
  >   273  MDEntryTime          uInt32    optional
  >  5902  EffectiveTime        uInt32    optional
  >  9820  StartTime            uInt32    optional
  >    55  Symbol               string    optional
  >   270  MDEntryPx            decimal   optional
  >   271  MDEntrySize          decimal   optional
  >   276  QuoteCondition       string    optional
  >   277  TradeCondition       string    optional
  >   286  OpenCloseSettlFlag   string    optional
  >    40  OrdType              string    optional
  >   451  NetChgPrevDay        decimal   optional
  >  5384  AccruedInterestAmt   decimal   optional
  >  5510  ChgFromWAPrice       decimal   optional
  >  5511  ChgOpenInterest      decimal   optional
  >  5292  BidMarketSize        decimal   optional
  >  5293  AskMarketSize        decimal   optional
  >  6139  TotalNumOfTrades     int32     optional
  >  6143  TradeValue           decimal   optional
  >   236  Yield                decimal   optional
  >  5791  TotalVolume          decimal   optional
  >  9168  OfferNbOr            int32     optional
  >  9169  BidNbOr              int32     optional
  >  9750  ChgFromSettlmnt      decimal   optional
  > 10503  SumQtyOfBest         int32     optional
  > 10504  OrderSide            string    optional
  > 10505  OrderStatus          string    optional
  > 10509  MinCurrPx            decimal   optional
  > 10510  MinCurrPxChgTime     uInt32    optional
  >  7017  VolumeIndicator      uInt32    optional
  >    44  Price                decimal   optional
  >   423  PriceType            int32     optional
  >  9280  NominalValue         decimal   optional
  >  5677  RepoToPx             decimal   optional
  >  5558  BuyBackPx            decimal   optional
  >  5559  BuyBackDate          uInt32    optional
  >  5154  CXFlag               string    optional
  >   336  TradingSessionID     string    optional
  >   625  TradingSessionSubID  string    optional

message X-Generic  msgid=2104  from=server  since=2020-11  until=2020-11  "Updates of any kind of entry"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string    optional
  >   278  MDEntryID            string    optional
  >    83  RptSeq               int32     optional
  >   272  MDEntryDate          uInt32    optional
  >  9412  OrigTime             uInt32    optional
  >    64  SettlDate            uInt32    optional
  >   193  SettlDate2           uInt32    optional
  >  5459  SettleType           string    optional
  >   273  MDEntryTime          uInt32    optional
  >  5902  EffectiveTime        uInt32    optional
  >  9820  StartTime            uInt32    optional
  >    55  Symbol               string    optional
  >   270  MDEntryPx            decimal   optional
  >   271  MDEntrySize          decimal   optional
  >   276  QuoteCondition       string    optional
  >   277  TradeCondition       string    optional
  >   286  OpenCloseSettlFlag   string    optional
  >    40  OrdType              string    optional
  >   451  NetChgPrevDay        decimal   optional
  >   639  PriceImprovement     decimal   optional
  >  5384  AccruedInterestAmt   decimal   optional
  >  5510  ChgFromWAPrice       decimal   optional
  >  5511  ChgOpenInterest      decimal   optional
  >  5292  BidMarketSize        decimal   optional
  >  5293  AskMarketSize        decimal   optional
  >  6139  TotalNumOfTrades     int32     optional
  >  6143  TradeValue           decimal   optional
  >   236  Yield                decimal   optional
  >  5791  TotalVolume          decimal   optional
  >  9168  OfferNbOr            int32     optional
  >  9169  BidNbOr              int32     optional
  >  9750  ChgFromSettlmnt      decimal   optional
  > 10503  SumQtyOfBest         int32     optional
  > 10504  OrderSide            string    optional
  > 10505  OrderStatus          string    optional
  > 10509  MinCurrPx            decimal   optional
  > 10510  MinCurrPxChgTime     uInt32    optional
  > 10514  IndexCrossRate       decimal   optional
  > 10511  TradingSession       string    optional
  > 10516  SecurityStatistics   string    optional
  >  7017  VolumeIndicator      uInt32    optional
  >    44  Price                decimal   optional
  >   423  PriceType            int32     optional
  >  9280  NominalValue         decimal   optional
  >  5677  RepoToPx             decimal   optional
  >  5558  BuyBackPx            decimal   optional
  >  5559  BuyBackDate          uInt32    optional
  >  5154  CXFlag               string    optional
  > 10515  RepoTerm             uInt32    optional  copy
  >   336  TradingSessionID     string    optional
  >   625  TradingSessionSubID  string    optional

message X-Generic  msgid=2704  from=server  since=2025-10  "Updates of any kind of entry"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string    optional
  >   278  MDEntryID            string    optional
  >    83  RptSeq               int32     optional
  >   272  MDEntryDate          uInt32    optional
  >  9412  OrigTime             uInt32    optional
  >    64  SettlDate            uInt32    optional
  >   193  SettlDate2           uInt32    optional
  >  5459  SettleType           string    optional
  >   273  MDEntryTime          uInt32    optional
  >  5902  EffectiveTime        uInt32    optional
  >  9820  StartTime            uInt32    optional
  >    55  Symbol               string    optional
  >   270  MDEntryPx            decimal   optional
  >   271  MDEntrySize          decimal   optional
  >   276  QuoteCondition       string    optional
  >   277  TradeCondition       string    optional
  >   286  OpenCloseSettlFlag   string    optional
  >    40  OrdType              string    optional
  >   451  NetChgPrevDay        decimal   optional
  >   639  PriceImprovement     decimal   optional
  >  5384  AccruedInterestAmt   decimal   optional
  >  5510  ChgFromWAPrice       decimal   optional
  >  5511  ChgOpenInterest      decimal   optional
  >  5292  BidMarketSize        decimal   optional
  >  5293  AskMarketSize        decimal   optional
  >  6139  TotalNumOfTrades     int32     optional
  >  6143  TradeValue           decimal   optional
  >   236  Yield                decimal   optional
  >  5791  TotalVolume          decimal   optional
  >  9168  OfferNbOr            int32     optional
  >  9169  BidNbOr              int32     optional
  >  9750  ChgFromSettlmnt      decimal   optional
  > 10503  SumQtyOfBest         int32     optional
  > 10504  OrderSide            string    optional
  > 10505  OrderStatus          string    optional
  > 10509  MinCurrPx            decimal   optional
  > 10510  MinCurrPxChgTime     uInt32    optional
  > 10514  IndexCrossRate       decimal   optional
  > 10511  TradingSession       string    optional
  > 10516  SecurityStatistics   uInt32    optional
  >  7017  VolumeIndicator      uInt32    optional
  >    44  Price                decimal   optional
  >   423  PriceType            int32     optional
  >  9280  NominalValue         decimal   optional
  >  5677  RepoToPx             decimal   optional
  >  5558  BuyBackPx            decimal   optional
  >  5559  BuyBackDate          uInt32    optional
  >  5154  CXFlag               uInt32    optional
  > 10515  RepoTerm             uInt32    optional  copy
  >   336  TradingSessionID     string    optional
  >   625  TradingSessionSubID  string    optional

message X-MSR-FOND  msgid=2523  from=server  until=2017-03  "Updates of statistics, stock market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
      779  LastUpdateTime       uInt64    optional
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string    optional
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional
  >    83  RptSeq               int32     optional
  >   270  MDEntryPx            decimal   optional
  >   271  MDEntrySize          decimal   optional
  >   272  MDEntryDate          uInt32    optional
  >   273  MDEntryTime          uInt32    optional
  >  9820  StartTime            uInt32    optional
  >   276  QuoteCondition       string    optional
  >   277  TradeCondition       string    optional
  >   286  OpenCloseSettlFlag   string    optional
  >   451  NetChgPrevDay        decimal   optional
  >  5384  AccruedInterestAmt   decimal   optional
  >  5510  ChgFromWAPrice       decimal   optional
  >  5511  ChgOpenInterest      decimal   optional
  >  5292  BidMarketSize        decimal   optional
  >  5293  AskMarketSize        decimal   optional
  >  6139  TotalNumOfTrades     int32     optional
  >  6143  TradeValue           decimal   optional
  >   236  Yield                decimal   optional
  >  9168  OfferNbOr            int32     optional
  >  9169  BidNbOr              int32     optional
  >  9750  ChgFromSettlmnt      decimal   optional
  > 10509  MinCurrPx            decimal   optional
  > 10510  MinCurrPxChgTime     uInt32    optional
  >  7017  VolumeIndicator      uInt32    optional
  >    64  SettlDate            uInt32    optional
  >  5459  SettleType           string    optional
  >  5154  CXFlag               string    optional
  >   336  TradingSessionID     string    optional
  >   625  TradingSessionSubID  string    optional

message X-MSR-FOND  msgid=2623  from=server  since=2020-11  until=2020-11  "Updates of statistics, stock market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
      779  LastUpdateTime       uInt64    optional
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string    optional
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional
  >    83  RptSeq               int32     optional
  >  6139  TotalNumOfTrades     int32     optional
  >  6143  TradeValue           decimal   optional
  >  9168  OfferNbOr            int32     optional
  >  9169  BidNbOr              int32     optional
  >   270  MDEntryPx            decimal   optional
  >   271  MDEntrySize          decimal   optional
  >   272  MDEntryDate          uInt32    optional
  >   273  MDEntryTime          uInt32    optional
  >  9820  StartTime            uInt32    optional
  >   276  QuoteCondition       string    optional
  >   277  TradeCondition       string    optional
  >   286  OpenCloseSettlFlag   string    optional
  >   451  NetChgPrevDay        decimal   optional
  >   639  PriceImprovement     decimal   optional
  >  5384  AccruedInterestAmt   decimal   optional
  >  5510  ChgFromWAPrice       decimal   optional
  >  5511  ChgOpenInterest      decimal   optional
  >  5292  BidMarketSize        decimal   optional
  >  5293  AskMarketSize        decimal   optional
  >   236  Yield                decimal   optional
  >  9750  ChgFromSettlmnt      decimal   optional
  > 10509  MinCurrPx            decimal   optional
  > 10510  MinCurrPxChgTime     uInt32    optional
  > 10514  IndexCrossRate       decimal   optional
  > 10511  TradingSession       string    optional
  > 10516  SecurityStatistics   string    optional
  >  7017  VolumeIndicator      uInt32    optional
  >    64  SettlDate            uInt32    optional
  >   193  SettlDate2           uInt32    optional
  >  5459  SettleType           string    optional
  >  5154  CXFlag               string    optional
  >   336  TradingSessionID     string    optional
  >   625  TradingSessionSubID  string    optional

message X-MSR-FOND  msgid=2823  from=server  since=2025-10  "Updates of statistics, stock market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
      779  LastUpdateTime       uInt64    optional
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string    optional
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional
  >    83  RptSeq               int32     optional
  >  6139  TotalNumOfTrades     int32     optional
  >  6143  TradeValue           decimal   optional
  >  9168  OfferNbOr            int32     optional
  >  9169  BidNbOr              int32     optional
  >   270  MDEntryPx            decimal   optional
  >   271  MDEntrySize          decimal   optional
  >   272  MDEntryDate          uInt32    optional
  >   273  MDEntryTime          uInt32    optional
  >  9820  StartTime            uInt32    optional
  >   276  QuoteCondition       string    optional
  >   277  TradeCondition       string    optional
  >   286  OpenCloseSettlFlag   string    optional
  >   451  NetChgPrevDay        decimal   optional
  >   639  PriceImprovement     decimal   optional
  >  5384  AccruedInterestAmt   decimal   optional
  >  5510  ChgFromWAPrice       decimal   optional
  >  5511  ChgOpenInterest      decimal   optional
  >  5292  BidMarketSize        decimal   optional
  >  5293  AskMarketSize        decimal   optional
  >   236  Yield                decimal   optional
  >  9750  ChgFromSettlmnt      decimal   optional
  > 10509  MinCurrPx            decimal   optional
  > 10510  MinCurrPxChgTime     uInt32    optional
  > 10514  IndexCrossRate       decimal   optional
  > 10511  TradingSession       string    optional
  > 10516  SecurityStatistics   uInt32    optional
  >  7017  VolumeIndicator      uInt32    optional
  >    64  SettlDate            uInt32    optional
  >   193  SettlDate2           uInt32    optional
  >  5459  SettleType           string    optional
  >  5154  CXFlag               uInt32    optional
  >   336  TradingSessionID     string    optional
  >   625  TradingSessionSubID  string    optional
  > 10530  PMLUpperLimit        decimal   optional
  > 10531  PMLLowerLimit        decimal   optional

message X-MSR-CURR  msgid=3613  from=server  until=2017-03  "Updates of statistics, currency market"
      35  MessageType          string    constant=X
    1128  ApplVerID            string    constant=9
       8  BeginString          string    constant=FIXT.1.1
      49  SenderCompID         string    constant=MOEX
      34  MsgSeqNum            uInt32
      52  SendingTime          uInt64
     779  LastUpdateTime       uInt64    optional
       -  GroupMDEntries       sequence
  >  268  NoMDEntries          length
  >  279  MDUpdateAction       uInt32    optional
  >  269  MDEntryType          string    optional
  >  278  MDEntryID            string    optional
  >   55  Symbol               string    optional
  >   83  RptSeq               int32     optional
  >  270  MDEntryPx            decimal   optional
  >  271  MDEntrySize          decimal   optional
  >  272  MDEntryDate          uInt32    optional
  >  273  MDEntryTime          uInt32    optional
  > 9820  StartTime            uInt32    optional
  >  276  QuoteCondition       string    optional
  >  277  TradeCondition       string    optional
  >  286  OpenCloseSettlFlag   string    optional
  >  451  NetChgPrevDay        decimal   optional
  > 5510  ChgFromWAPrice       decimal   optional
  > 5511  ChgOpenInterest      decimal   optional
  > 5292  BidMarketSize        decimal   optional
  > 5293  AskMarketSize        decimal   optional
  > 6139  TotalNumOfTrades     int32     optional
  > 6143  TradeValue           decimal   optional
  > 9168  OfferNbOr            int32     optional
  > 9169  BidNbOr              int32     optional
  > 9750  ChgFromSettlmnt      decimal   optional
  >   64  SettlDate            uInt32    optional
  > 5459  SettleType           string    optional
  > 5154  CXFlag               string    optional
  >  336  TradingSessionID     string    optional
  >  625  TradingSessionSubID  string    optional

message X-MSR-CURR  msgid=3613  from=server  since=2020-11  until=2020-11  "Updates of statistics, currency market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
      779  LastUpdateTime       uInt64    optional
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string    optional
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional
  >    83  RptSeq               int32     optional
  >  6139  TotalNumOfTrades     int32     optional
  >  6143  TradeValue           decimal   optional
  >  9168  OfferNbOr            int32     optional
  >  9169  BidNbOr              int32     optional
  >   270  MDEntryPx            decimal   optional
  >   271  MDEntrySize          decimal   optional
  >   272  MDEntryDate          uInt32    optional
  >   273  MDEntryTime          uInt32    optional
  >  9820  StartTime            uInt32    optional
  >   276  QuoteCondition       string    optional
  >   277  TradeCondition       string    optional
  >   286  OpenCloseSettlFlag   string    optional
  >   451  NetChgPrevDay        decimal   optional
  >  5510  ChgFromWAPrice       decimal   optional
  >  5511  ChgOpenInterest      decimal   optional
  >  5292  BidMarketSize        decimal   optional
  >  5293  AskMarketSize        decimal   optional
  >  9750  ChgFromSettlmnt      decimal   optional
  >    64  SettlDate            uInt32    optional
  >   193  SettlDate2           uInt32    optional
  >  5459  SettleType           string    optional
  >  5154  CXFlag               string    optional
  >   336  TradingSessionID     string    optional
  >   625  TradingSessionSubID  string    optional
  > 10511  TradingSession       string    optional
  > 10516  SecurityStatistics   string    optional

message X-MSR-CURR  msgid=3813  from=server  since=2025-10  "Updates of statistics, currency market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
      779  LastUpdateTime       uInt64    optional
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string    optional
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional
  >    83  RptSeq               int32     optional
  >  6139  TotalNumOfTrades     int32     optional
  >  6143  TradeValue           decimal   optional
  >  9168  OfferNbOr            int32     optional
  >  9169  BidNbOr              int32     optional
  >   270  MDEntryPx            decimal   optional
  >   271  MDEntrySize          decimal   optional
  >   272  MDEntryDate          uInt32    optional
  >   273  MDEntryTime          uInt32    optional
  >  9820  StartTime            uInt32    optional
  >   276  QuoteCondition       string    optional
  >   277  TradeCondition       string    optional
  >   286  OpenCloseSettlFlag   string    optional
  >   451  NetChgPrevDay        decimal   optional
  >  5510  ChgFromWAPrice       decimal   optional
  >  5511  ChgOpenInterest      decimal   optional
  >  5292  BidMarketSize        decimal   optional
  >  5293  AskMarketSize        decimal   optional
  >  9750  ChgFromSettlmnt      decimal   optional
  >    64  SettlDate            uInt32    optional
  >   193  SettlDate2           uInt32    optional
  >  5459  SettleType           string    optional
  >  5154  CXFlag               uInt32    optional
  >   336  TradingSessionID     string    optional
  >   625  TradingSessionSubID  string    optional
  > 10511  TradingSession       string    optional
  > 10516  SecurityStatistics   uInt32    optional
  > 10530  PMLUpperLimit        decimal   optional
  > 10531  PMLLowerLimit        decimal   optional

message X-OLR-FOND  msgid=2520  from=server  until=2017-03  "Updates of orders, stock market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string    optional  copy
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional  copy
  >    83  RptSeq               int32     optional
  >   272  MDEntryDate          uInt32    optional  copy
  >   273  MDEntryTime          uInt32    optional  copy
  >  9412  OrigTime             uInt32    optional  copy
  >   270  MDEntryPx            decimal   optional  copy
  >   271  MDEntrySize          decimal   optional  copy
  >   236  Yield                decimal   optional  copy
  > 10505  OrderStatus          string    optional  copy
  >    40  OrdType              string    optional  copy
  >  5791  TotalVolume          decimal   optional  copy
  >   336  TradingSessionID     string    optional  copy
  >   625  TradingSessionSubID  string    optional  copy

message X-OLR-FOND  msgid=2620  from=server  since=2020-11  until=2020-11  "Updates of orders, stock market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string    optional  copy
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional  copy
  >    83  RptSeq               int32     optional
  >   270  MDEntryPx            decimal   optional  copy
  >   271  MDEntrySize          decimal   optional  copy
  >   272  MDEntryDate          uInt32    optional  copy
  >   273  MDEntryTime          uInt32    optional  copy
  >  9412  OrigTime             uInt32    optional  copy
  >   236  Yield                decimal   optional  copy
  > 10505  OrderStatus          string    optional  copy
  >    40  OrdType              string    optional  copy
  >  5791  TotalVolume          decimal   optional  copy
  > 10511  TradingSession       string    optional  copy
  > 10516  SecurityStatistics   string    optional  copy
  >   336  TradingSessionID     string    optional  copy
  >   625  TradingSessionSubID  string    optional  copy

message X-OLR-FOND  msgid=2920  from=server  since=2025-10  "Updates of orders, stock market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string    optional  copy
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional  copy
  >    83  RptSeq               int32     optional
  >   270  MDEntryPx            decimal   optional  copy
  >   271  MDEntrySize          decimal   optional  copy
  >   272  MDEntryDate          uInt32    optional  copy
  >   273  MDEntryTime          uInt32    optional  copy
  >  9412  OrigTime             uInt32    optional  copy
  >   236  Yield                decimal   optional  copy
  > 10505  OrderStatus          string    optional  copy
  >    40  OrdType              string    optional  copy
  >  5791  TotalVolume          decimal   optional  copy
  > 10511  TradingSession       string    optional  copy
  > 10516  SecurityStatistics   uInt32    optional  copy
  > 10526  LiquidityType        string    optional
  >   336  TradingSessionID     string    optional  copy
  >   625  TradingSessionSubID  string    optional  copy
  > 10529  TradeSessionDate     uInt32    optional

message X-OLR-CURR  msgid=3610  from=server  until=2017-03  "Updates of orders, currency market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional  copy
  >   269  MDEntryType          string    optional  copy
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional  copy
  >    83  RptSeq               int32     optional
  >   272  MDEntryDate          uInt32    optional  copy
  >   273  MDEntryTime          uInt32    optional  copy
  >  9412  OrigTime             uInt32    optional  copy
  >   270  MDEntryPx            decimal   optional  copy
  >   271  MDEntrySize          decimal   optional  copy
  > 10505  OrderStatus          string    optional  copy
  >   336  TradingSessionID     string    optional  copy
  >   625  TradingSessionSubID  string    optional  copy

message X-OLR-CURR  msgid=3610  from=server  since=2020-11  until=2020-11  "Updates of orders, currency market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional  copy
  >   269  MDEntryType          string    optional  copy
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional  copy
  >    83  RptSeq               int32     optional
  >   270  MDEntryPx            decimal   optional  copy
  >   271  MDEntrySize          decimal   optional  copy
  >   272  MDEntryDate          uInt32    optional  copy
  >   273  MDEntryTime          uInt32    optional  copy
  >  9412  OrigTime             uInt32    optional  copy
  > 10505  OrderStatus          string    optional  copy
  >   336  TradingSessionID     string    optional  copy
  >   625  TradingSessionSubID  string    optional  copy
  > 10511  TradingSession       string    optional  copy
  > 10516  SecurityStatistics   string    optional  copy

message X-OLR-CURR  msgid=3710  from=server  since=2025-10  "Updates of orders, currency market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional  copy
  >   269  MDEntryType          string    optional  copy
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional  copy
  >    83  RptSeq               int32     optional
  >   270  MDEntryPx            decimal   optional  copy
  >   271  MDEntrySize          decimal   optional  copy
  >   272  MDEntryDate          uInt32    optional  copy
  >   273  MDEntryTime          uInt32    optional  copy
  >  9412  OrigTime             uInt32    optional  copy
  > 10505  OrderStatus          string    optional  copy
  >   336  TradingSessionID     string    optional  copy
  >   625  TradingSessionSubID  string    optional  copy
  > 10511  TradingSession       string    optional  copy
  > 10516  SecurityStatistics   uInt32    optional  copy

message X-TLR-FOND  msgid=2521  from=server  until=2017-03  "Updates of trades, stock market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional
  >    83  RptSeq               int32     optional
  >   272  MDEntryDate          uInt32    optional
  >   273  MDEntryTime          uInt32    optional
  >  9412  OrigTime             uInt32    optional
  > 10504  OrderSide            string    optional
  >   270  MDEntryPx            decimal   optional
  >   271  MDEntrySize          decimal   optional
  >  5384  AccruedInterestAmt   decimal   optional
  >  6143  TradeValue           decimal   optional
  >   236  Yield                decimal   optional
  >    64  SettlDate            uInt32    optional
  >  5459  SettleType           string    optional
  >    44  Price                decimal   optional
  >   423  PriceType            int32     optional
  >  5677  RepoToPx             decimal   optional
  >  5558  BuyBackPx            decimal   optional
  >  5559  BuyBackDate          uInt32    optional
  >   336  TradingSessionID     string    optional
  >   625  TradingSessionSubID  string    optional
  >  1080  RefOrderID           string    optional

message X-TLR-FOND  msgid=2621  from=server  since=2020-11  until=2020-11  "Updates of trades, stock market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional
  >    83  RptSeq               int32     optional
  > 10504  OrderSide            string    optional
  >   270  MDEntryPx            decimal   optional
  >   271  MDEntrySize          decimal   optional
  >  1080  RefOrderID           string    optional
  >   272  MDEntryDate          uInt32    optional
  >   273  MDEntryTime          uInt32    optional
  >  9412  OrigTime             uInt32    optional
  >  5384  AccruedInterestAmt   decimal   optional
  >  6143  TradeValue           decimal   optional
  >   236  Yield                decimal   optional
  >    64  SettlDate            uInt32    optional
  >  5459  SettleType           string    optional
  >    44  Price                decimal   optional
  >   423  PriceType            int32     optional
  >  5677  RepoToPx             decimal   optional
  >  5558  BuyBackPx            decimal   optional
  >  5559  BuyBackDate          uInt32    optional
  > 10515  RepoTerm             uInt32    optional  copy
  >  5791  TotalVolume          decimal   optional
  > 10511  TradingSession       string    optional
  > 10516  SecurityStatistics   string    optional
  >   336  TradingSessionID     string    optional
  >   625  TradingSessionSubID  string    optional

message X-TLR-FOND  msgid=2821  from=server  since=2025-10  "Updates of trades, stock market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional
  >    83  RptSeq               int32     optional
  > 10504  OrderSide            string    optional
  >   270  MDEntryPx            decimal   optional
  >   271  MDEntrySize          decimal   optional
  >  1080  RefOrderID           string    optional
  >   272  MDEntryDate          uInt32    optional
  >   273  MDEntryTime          uInt32    optional
  >  9412  OrigTime             uInt32    optional
  >  5384  AccruedInterestAmt   decimal   optional
  >  6143  TradeValue           decimal   optional
  >   236  Yield                decimal   optional
  >    64  SettlDate            uInt32    optional
  >  5459  SettleType           string    optional
  >    44  Price                decimal   optional
  >   423  PriceType            int32     optional
  >  5677  RepoToPx             decimal   optional
  >  5558  BuyBackPx            decimal   optional
  >  5559  BuyBackDate          uInt32    optional
  > 10515  RepoTerm             uInt32    optional  copy
  >  5791  TotalVolume          decimal   optional
  > 10511  TradingSession       string    optional
  > 10516  SecurityStatistics   uInt32    optional
  >   336  TradingSessionID     string    optional
  >   625  TradingSessionSubID  string    optional
  > 10529  TradeSessionDate     uInt32    optional

message X-TLR-CURR  msgid=3611  from=server  until=2017-03  "Updates of trades, currency market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional
  >    83  RptSeq               int32     optional
  >   272  MDEntryDate          uInt32    optional
  >   273  MDEntryTime          uInt32    optional
  >  9412  OrigTime             uInt32    optional
  > 10504  OrderSide            string    optional
  >   270  MDEntryPx            decimal   optional
  >   271  MDEntrySize          decimal   optional
  >  6143  TradeValue           decimal   optional
  >    64  SettlDate            uInt32    optional
  >  5459  SettleType           string    optional
  >    44  Price                decimal   optional
  >   423  PriceType            int32     optional
  >  5677  RepoToPx             decimal   optional
  >  5558  BuyBackPx            decimal   optional
  >  5559  BuyBackDate          uInt32    optional
  >   336  TradingSessionID     string    optional
  >   625  TradingSessionSubID  string    optional
  >  1080  RefOrderID           string    optional

message X-TLR-CURR  msgid=3611  from=server  since=2020-11  until=2020-11  "Updates of trades, currency market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional
  >    83  RptSeq               int32     optional
  > 10504  OrderSide            string    optional
  >   270  MDEntryPx            decimal   optional
  >   271  MDEntrySize          decimal   optional
  >  1080  RefOrderID           string    optional
  >   272  MDEntryDate          uInt32    optional
  >   273  MDEntryTime          uInt32    optional
  >  9412  OrigTime             uInt32    optional
  >  6143  TradeValue           decimal   optional
  >    64  SettlDate            uInt32    optional
  >  5459  SettleType           string    optional
  >    44  Price                decimal   optional
  >   423  PriceType            int32     optional
  >  5677  RepoToPx             decimal   optional
  >  5558  BuyBackPx            decimal   optional
  >  5559  BuyBackDate          uInt32    optional
  >   336  TradingSessionID     string    optional
  >   625  TradingSessionSubID  string    optional
  > 10511  TradingSession       string    optional
  > 10516  SecurityStatistics   string    optional

message X-TLR-CURR  msgid=3711  from=server  since=2025-10  "Updates of trades, currency market"
       35  MessageType          string    constant=X
     1128  ApplVerID            string    constant=9
        8  BeginString          string    constant=FIXT.1.1
       49  SenderCompID         string    constant=MOEX
       34  MsgSeqNum            uInt32
       52  SendingTime          uInt64
        -  GroupMDEntries       sequence
  >   268  NoMDEntries          length
  >   279  MDUpdateAction       uInt32    optional
  >   269  MDEntryType          string
  >   278  MDEntryID            string    optional
  >    55  Symbol               string    optional
  >    83  RptSeq               int32     optional
  > 10504  OrderSide            string    optional
  >   270  MDEntryPx            decimal   optional
  >   271  MDEntrySize          decimal   optional
  >  1080  RefOrderID           string    optional
  >   272  MDEntryDate          uInt32    optional
  >   273  MDEntryTime          uInt32    optional
  >  9412  OrigTime             uInt32    optional
  >  6143  TradeValue           decimal   optional
  >    64  SettlDate            uInt32    optional
  >  5459  SettleType           string    optional
  >    44  Price                decimal   optional
  >   423  PriceType            int32     optional
  >  5677  RepoToPx             decimal   optional
  >  5558  BuyBackPx            decimal   optional
  >  5559  BuyBackDate          uInt32    optional
  >   336  TradingSessionID     string    optional
  >   625  TradingSessionSubID  string    optional
  > 10511  TradingSession       string    optional
  > 10516  SecurityStatistics   uInt32    optional
