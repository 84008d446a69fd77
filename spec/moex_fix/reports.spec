component MiscFee  source="section 2.8"
  137  MiscFeeAmt   Price16.5
  139  MiscFeeType  MiscFeeType

component Leg  source="section 2.7"  "One future of a calendar spread"
  600  LegSymbol     String25
  623  LegRatioQty   Int32      optional
  624  LegSide       Side       optional  values=Buy,Sell
  637  LegLastPrice  Price16.5  optional

# The gate's report and Drop Copy's seven share a MsgType, so one table holds them all:
# a field is optional here if any of them may lack it.
message ExecutionReport  msgid=8  from=server  source="sections 4.1.6, 5.2 and 5.3"  "A change in an order's state"
      -  StandardHeader         include
     11  ClOrdID                String20               optional  empty  "Empty in an unsolicited report"
     41  OrigClOrdID            String20               optional  empty
    583  ClOrdLinkID            Int32                  optional  "The client's own number"
    150  ExecType               ExecType
     39  OrdStatus              OrdStatus
     17  ExecID                 String64
     37  OrderID                String64               "A number; Drop Copy puts DC:F: or DC:O: before it"
    198  SecondaryOrderID       String64               optional  "The same number after F: or O:"
    336  TradingSessionID       Int32                  optional
      1  Account                String7                optional
     60  TransactTime           UTCTimestamp           optional
     55  Symbol                 String25               "N/A in the answer to a status request"
     54  Side                   Side
     44  Price                  Price16.5              optional  "0 in a trade"
     32  LastQty                Int64                  required if ExecType = Trade
     38  OrderQty               Int64                  optional
    151  LeavesQty              Int64
     14  CumQty                 Int64
      6  AvgPx                  Price16.5              optional  "Drop Copy trades lack it"
    103  OrdRejReason           OrdRejReason           optional
     58  Text                   String255              optional
    790  OrdStatusReqID         String64               optional
    526  SecondaryClOrdID       String20               optional  empty  "The order's comment"
    453  NoPartyIDs             Party[]                optional  attr=parties
    527  SecondaryExecID        Int64                  optional  "The trade's id"
    880  TrdMatchID             Int64                  optional  "A spread trade's id"
     31  LastPx                 Price16.5              required if ExecType = Trade
    136  NoMiscFees             MiscFee[]              optional  entries=1  attr=misc_fees
    555  NoLegs                 Leg[]                  optional  entries=2  attr=legs
    432  ExpireDate             LocalMktDate           optional
    377  SolicitedFlag          Boolean                optional  "Drop Copy trades"
    797  CopyMsgIndicator       Boolean                optional  "Drop Copy trades"
  20008  Flags                  ReportFlags            optional
     40  OrdType                OrdType                optional
  20018  Revision               String64               optional  "Used by replication"
    378  ExecRestatementReason  ExecRestatementReason  optional  "Why the system cancelled the order"
  20035  NccRequest             Boolean                optional  "A clearing house request"
   1138  DisplayQty             Int64                  optional
  20036  DisplayVarianceQty     Int64                  optional
   1084  DisplayMethod          DisplayMethod          optional
    278  MDEntryID              Int64                  optional  "The id of an iceberg's visible part in market data"
  20038  FirstOrderID           String64               optional  "Drop Copy: the first id of a multi-day order"
   9945  OrigOrderID            String64               optional  "Drop Copy: the order that was replaced"
  20051  Flags2                 Int64                  optional  since=1.16.0
    376  ComplianceID           ComplianceID           optional  empty  since=1.20.0
  rule together (DisplayQty, DisplayVarianceQty, DisplayMethod)  "An iceberg has all three fields"

message OrderCancelReject  msgid=9  from=server  source="section 4.1.7"  "Refuses a cancel or a replace"
    -  StandardHeader    include
   37  OrderID           String64          "A number, or FIX's NONE for an unknown order"
  198  SecondaryOrderID  String64          optional
   11  ClOrdID           String20          "Of the refused request"
   41  OrigClOrdID       String20          optional  empty  "A request by OrderID has none to echo"
   39  OrdStatus         OrdStatus
  434  CxlRejResponseTo  CxlRejResponseTo
  102  CxlRejReason      CxlRejReason      optional
   58  Text              String255         optional

message OrderMassCancelReport  msgid=r  from=server  source="section 4.1.8"  "The outcome of a mass cancel"
    -  StandardHeader          include
   11  ClOrdID                 String20                "Of the request"
   37  OrderID                 String64                "Of this report"
  530  MassCancelRequestType   MassCancelRequestType
  531  MassCancelResponse      MassCancelResponse
  532  MassCancelRejectReason  MassCancelRejectReason  required if MassCancelResponse = Rejected
  533  TotalAffectedOrders     Int32                   optional
   58  Text                    String255               optional

message BusinessMessageReject  msgid=j  from=server  source="section 4.4"  "The gate cannot reach the trading system"
    -  StandardHeader        include
   45  RefSeqNum             SeqNum
  372  RefMsgType            String10              optional
  380  BusinessRejectReason  BusinessRejectReason  optional
   58  Text                  String255             optional
