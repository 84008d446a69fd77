message TradingSessionStatus  msgid=h  from=server  source="sections 5.2.1 and 6.1.1"  "The state of the gateway's link to the trading system"
    -  StandardHeader        include
  336  TradingSessionID      String         "The market, such as FOND"
  325  UnsolicitedIndicator  Boolean        optional
  340  TradSesStatus         TradSesStatus
   58  Text                  String         optional

# Trade's report and Drop Copy's share a MsgType, so one table holds both:
# a field is optional here if either may lack it.
message ExecutionReport  msgid=8  from=server  source="sections 5.2.2 and 7.1"  "A change in an order's state"
      -  StandardHeader         include
     37  OrderID                String                 "A number that the market never uses again; NONE in a reject"
    526  SecondaryClOrdID       String                 optional
     11  ClOrdID                String                 "Orders that were entered elsewhere may share one"
     41  OrigClOrdID            String                 optional
    453  NoPartyIDs             Party[]                optional  attr=parties
     17  ExecID                 String                 "In a fill: the trade's number, B or S, and HHMMSS in Moscow, with | between them"
    150  ExecType               ExecType
     39  OrdStatus              OrdStatus
    636  WorkingIndicator       Boolean                optional  "Whether an order with an EffectiveTime is active"
  18182  LiquidityType          LiquidityType          optional
    103  OrdRejReason           OrdRejReason           optional
    378  ExecRestatementReason  ExecRestatementReason  optional  "Why the system cancelled the order"
      1  Account                String                 optional
     64  SettlDate              LocalMktDate           optional  "Of the trade"
      -  Instrument             include                optional
     54  Side                   Side                   optional
      -  OrderQtyData           include
     40  OrdType                OrdType                optional
    423  PriceType              PriceType              optional
     44  Price                  Price                  optional
     59  TimeInForce            TimeInForce            optional
    168  EffectiveTime          UTCTimestamp           optional  digits=0
    528  OrderCapacity          OrderCapacity          optional
    529  OrderRestrictions      OrderRestrictions      optional  multiple
     32  LastQty                Qty                    required if ExecType = Trade
     31  LastPx                 Price                  required if ExecType = Trade
    336  TradingSessionID       String                 optional  "The board. A reject may lack it"
    625  TradingSessionSubID    TradingSessionSubID    optional
    151  LeavesQty              Qty                    optional  "Without what is pre-matched; 0 while a cancel is pending"
     14  CumQty                 Qty                    optional  "Without what is pre-matched; 0 while a cancel is pending"
      6  AvgPx                  Price                  optional  "Always 0"
     60  TransactTime           UTCTimestamp           optional  digits=0  "Whole seconds; OrigTime has the rest"
      -  CommissionData         include
      -  YieldData              include
    159  AccruedInterestAmt     Amt                    optional
    119  SettlCurrAmt           Amt                    optional  "The trade at face value, in the security's currency"
     58  Text                   String                 optional  "The trading system's texts start with a code in brackets"
    851  LastLiquidityInd       LastLiquidityInd       optional
    136  NoMiscFees             MiscFee[]              optional  attr=misc_fees  "Drop Copy only"
    768  NoTrdRegTimestamps     TrdRegTimestamp[]      optional  attr=trd_reg_timestamps
   1090  MaxPriceLevels         Int                    optional
   5020  OptionSettlDate        LocalMktDate           optional  "Of the order; a leg's SettlDate may differ"
   5459  OptionSettlType        String                 optional  "The settlement code"
   6029  CurrencyCode           String                 optional  "Of the settlement"
   5155  InstitutionID          String                 optional  "The settlement house"
   7695  CoverID                Boolean                optional  "A repo's collateral is blocked on a special account"
   7693  ClientAccID            String                 optional  "The account at the settlement house"
   9173  TradeIssueDate         LocalMktDate           optional
   9945  OrigOrderID            String                 optional  "The order that was replaced"
   9580  ParentID               String                 optional  "In a leg, the swap's or repo's trade; in a confirmed trade, the pre-matched one"
    278  MDEntryID              String                 optional  "The order's id in the FAST feed"
     84  CxlQty                 Qty                    optional  "What a cancel took out of the book"
   5979  RequestTime            UTCTimestamp           optional  digits=9  "When the gateway had the request that this answers"
   9947  OrdCancelReason        OrdCancelReason        optional
   5800  FIFOViolationReason    FIFOViolationReason    optional  "FIFO MFIX Trade only"
  18180  LSecCode               String                 optional
  18181  PreMatchedCumQty       Qty                    optional  "In trades that await a liquidity provider's word"
   5202  TradeThruTime          TradeThruTime          optional
   6636  StipulationValue       Boolean                optional  "The trade is of one's own iceberg"
   9412  OrigTime               Int                    optional  digits=6  min=0  max=999999  "The microseconds of TransactTime"

message OrderMassCancelReport  msgid=r  from=server  source="section 5.2.3"  "The outcome of a mass cancel. Each order gets a report of its own too"
     -  StandardHeader          include
    11  ClOrdID                 String                  optional  "Of the request"
   526  SecondaryClOrdID        String                  optional
    37  OrderID                 String                  "The exchange's id for the request"
   530  MassCancelRequestType   MassCancelRequestType
   531  MassCancelResponse      MassCancelResponse
   532  MassCancelRejectReason  MassCancelRejectReason  required if MassCancelResponse = Rejected
   336  TradingSessionID        String                  optional
     -  Instrument              include                 optional
    54  Side                    Side                    optional
     1  Account                 String12                optional
   453  NoPartyIDs              Party[]                 optional  attr=parties
    58  Text                    String                  optional
    60  TransactTime            UTCTimestamp            optional  digits=0
  9412  OrigTime                Int                     optional  digits=6  min=0  max=999999  "The microseconds of TransactTime"
  5979  RequestTime             UTCTimestamp            optional  digits=9
  5800  FIFOViolationReason     FIFOViolationReason     optional

message OrderCancelReject  msgid=9  from=server  source="section 5.2.4"  "Refuses a cancel or a replace"
     -  StandardHeader       include
    37  OrderID              String               "NONE for an unknown order"
    11  ClOrdID              String               "Of the refused request"
    41  OrigClOrdID          String               optional
    39  OrdStatus            OrdStatus            "Filled and Canceled are final, and may come before the order's own reports"
   434  CxlRejResponseTo     CxlRejResponseTo
   526  SecondaryClOrdID     String               optional
   102  CxlRejReason         CxlRejReason         optional
    58  Text                 String               optional
    60  TransactTime         UTCTimestamp         optional  digits=0
  9412  OrigTime             Int                  optional  digits=6  min=0  max=999999  "The microseconds of TransactTime"
    84  CxlQty               Qty                  optional  "What CancelOrigOnReject took out of the book"
  5979  RequestTime          UTCTimestamp         optional  digits=9
  9947  OrdCancelReason      OrdCancelReason      optional
  5800  FIFOViolationReason  FIFOViolationReason  optional

# Section 5.2.6 names this message and gives it no table, so the rows are those of FIX 4.4.
message BusinessMessageReject  msgid=j  from=server  "Refuses a TradeCaptureReportAck"
    -  StandardHeader        include
   45  RefSeqNum             SeqNum   optional
  372  RefMsgType            String10
  379  BusinessRejectRefID   String   optional
  380  BusinessRejectReason  Int
   58  Text                  String   optional
