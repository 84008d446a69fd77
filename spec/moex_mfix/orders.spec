message NewOrderSingle  msgid=D  from=client  source="section 5.1.2"  "Enters an order"
      -  StandardHeader     include
     11  ClOrdID            RequestID          "Unique for the login and the day. It becomes the order's BROKERREF"
    453  NoPartyIDs         Party[]            optional  attr=parties  "The client code, for an order from a client's account"
      1  Account            String12           "The trading account"
    111  MaxFloor           Qty                optional  min=1  "An iceberg's visible lots"
    526  SecondaryClOrdID   String12           optional  "Becomes the order's EXTREF"
    386  NoTradingSessions  TradingSession[]   entries=1  attr=trading_sessions
      -  Instrument         include
     54  Side               Side               "For a swap, the side of the leg that settles later"
     60  TransactTime       UTCTimestamp       "Not used by the exchange"
      -  OrderQtyData       include
     40  OrdType            OrdType
    423  PriceType          PriceType          optional  "Equities only"
     44  Price              OrderPrice         required if OrdType = Limit  "For a repo, the rate"
   5202  TradeThruTime      TradeThruTime      optional
     59  TimeInForce        TimeInForce        optional  values=Day,IOC,FOK  "Day when absent"
    168  EffectiveTime      UTCTimestamp       optional  digits=0  "When the order becomes active; equities only"
    528  OrderCapacity      OrderCapacity      optional  "With OrderRestrictions, marks a market maker's order"
    529  OrderRestrictions  OrderRestrictions  optional  multiple
   1090  MaxPriceLevels     Int                optional  values=1  "Trade at one price only"
  18180  LSecCode           String             optional  "The basket's asset, in a repo with clearing participation certificates"
  18182  LiquidityType      LiquidityType      optional  "Any liquidity when absent"
  rule OrderQty required or CashOrderQty required
  rule CashOrderQty absent if OrderQty present  "An order has one size"
  rule Price absent or Price = 0 if OrdType = Market  "A market order has no price"
  rule OrdType != WeightedAverage if TradeThruTime present  "The closing auction takes only limit and market orders"
  rule OrdType != Market if SecurityType = FXSwap

message OrderCancelRequest  msgid=F  from=client  source="section 5.1.3"  "Cancels an order"
   -  StandardHeader  include
  41  OrigClOrdID     String20      optional  "Of the order, or of its last accepted replace"
  37  OrderID         String12      optional  "Overrides OrigClOrdID"
  11  ClOrdID         RequestID     "Of this request"
  54  Side            Side          "Not used by the exchange"
  60  TransactTime    UTCTimestamp  "Not used by the exchange"
  rule OrderID required or OrigClOrdID required

message OrderCancelReplaceRequest  msgid=G  from=client  source="section 5.1.4"  "Changes the price, size or SecondaryClOrdID of an order that has not traded"
     -  StandardHeader      include
    11  ClOrdID             RequestID         "Of this request, and then of the order"
    41  OrigClOrdID         String20          optional  "Of the order, or of its last accepted replace"
    37  OrderID             String12          optional  "Overrides OrigClOrdID"
     1  Account             String12          "As in the order, like the parties, instrument, board, type and side"
   453  NoPartyIDs          Party[]           optional  attr=parties
     -  Instrument          include
    44  Price               OrderPrice        required if OrdType = Limit
    38  OrderQty            Qty               min=1  max=9999999999
   526  SecondaryClOrdID    String12          optional
  9619  CancelOrigOnReject  Boolean           optional  "Cancel the order if the new one cannot be placed"
   386  NoTradingSessions   TradingSession[]  entries=1  attr=trading_sessions
    40  OrdType             OrdType
    54  Side                Side
    60  TransactTime        UTCTimestamp      "Not used by the exchange"
  rule OrderID required or OrigClOrdID required

message OrderMassCancelRequest  msgid=q  from=client  source="section 5.1.5"  "Cancels every order that matches"
    -  StandardHeader         include
   11  ClOrdID                RequestID              "Of this request"
  530  MassCancelRequestType  MassCancelRequestType  values=Security,All
  336  TradingSessionID       String                 required if MassCancelRequestType = Security  "The board"
    -  Instrument             include                optional
   54  Side                   Side                   optional  "Both when absent"
   60  TransactTime           UTCTimestamp           "Not used by the exchange"
    1  Account                String12               optional
  526  SecondaryClOrdID       String                 optional  "Only the orders that have it"
  453  NoPartyIDs             Party[]                optional  attr=parties  "Only this trader's or firm's orders"
  rule Symbol required if MassCancelRequestType = Security

message OrderStatusRequest  msgid=H  from=client  source="section 5.1.1"  "Always refused: the exchange withdrew it in 2016"
   -  StandardHeader  include
  37  OrderID         String
  11  ClOrdID         String20  optional

message TradeCaptureReportAck  msgid=AR  from=client  source="section 5.2.6"  "A liquidity provider confirms or declines a pre-matched trade"
    -  StandardHeader  include
  571  TradeReportID   String        "Of the TradeCaptureReport"
  939  TrdRptStatus    TrdRptStatus
