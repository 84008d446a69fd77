component Party  source="section 2.5"
  448  PartyID        String64
  447  PartyIDSource  PartyIDSource
  452  PartyRole      PartyRole

message NewOrderSingle  msgid=D  from=client  source="section 4.1.1"  "Enters an order"
      -  StandardHeader      include
     60  TransactTime        UTCTimestamp     digits=9
     11  ClOrdID             String20         "Unique for the SenderCompID"
    583  ClOrdLinkID         Int32            optional  "The client's own number"
  20021  MatchRef            String10         optional  "Pairs negotiated orders"
     40  OrdType             OrdType
     55  Symbol              String25
    461  CFICode             CFICode          optional  "Needed for an option or a spread"
    167  SecurityType        SecurityType     required if CFICode = CalendarSpread
      1  Account             String3          "Client code"
     59  TimeInForce         TimeInForce      optional  "Day when absent"
     54  Side                Side             values=Buy,Sell
   1138  DisplayQty          Int64            optional  min=1  "The constant part of an iceberg's visible size"
  20036  DisplayVarianceQty  Int64            optional  min=0  "Its random part"
   1084  DisplayMethod       DisplayMethod    optional
     38  OrderQty            Int64            min=1  "Contracts; of the whole iceberg"
     44  Price               Price16.5        required if OrdType = Limit
    526  SecondaryClOrdID    String20         optional  until=1.20.0  "A comment"
    526  SecondaryClOrdID    String20         optional  since=1.23.0  pattern="[^\\x00-\\x1f\\x7f]*"  "A comment"
    453  NoPartyIDs          Party[]          optional  entries=1,2  attr=parties
    432  ExpireDate          LocalMktDate     required if TimeInForce = GTD
   1300  MarketSegmentID     MarketSegmentID  optional  "Follows CFICode when absent"
  20008  Flags               OrderFlags       optional
  20035  NccRequest          Boolean          optional  "A clearing house request"
    376  ComplianceID        ComplianceID     optional  since=1.20.0
  rule together (DisplayQty, DisplayVarianceQty, DisplayMethod)  "An iceberg has all three fields"
  rule DisplayQty at-most OrderQty
  rule CFICode = CalendarSpread if SecurityType = MultiLeg
  rule CFICode required if MarketSegmentID = Options
  rule NoPartyIDs.PartyRole in (EnteringFirm, ContraFirm)

message OrderCancelRequest  msgid=F  from=client  source="section 4.1.2"  "Cancels an order"
      -  StandardHeader  include
    453  NoPartyIDs      Party[]       optional  entries=1  attr=parties
     11  ClOrdID         String20      "Of this request"
     37  OrderID         Int64         optional  min=1
     41  OrigClOrdID     String20      optional
     55  Symbol          String25
    461  CFICode         CFICode       optional  "Needed for an option or a spread"
     54  Side            Side          values=Buy,Sell
     60  TransactTime    UTCTimestamp  digits=9
  20035  NccRequest      Boolean       optional  "A clearing house request"
     38  OrderQty        Int64         min=0
  rule OrderID required or OrigClOrdID required
  rule NoPartyIDs.PartyRole = EnteringFirm

message OrderMassCancelRequest  msgid=q  from=client  source="section 4.1.3"  "Cancels every order that matches"
      -  StandardHeader         include
    453  NoPartyIDs             Party[]                optional  entries=1  attr=parties
     11  ClOrdID                String20               "Of this request"
    583  ClOrdLinkID            Int32                  optional  "When not 0, overrides Side, Flags and Symbol"
    530  MassCancelRequestType  MassCancelRequestType
   1300  MarketSegmentID        MarketSegmentID        required if MassCancelRequestType in (Instrument, Market, MarketSegment)
     54  Side                   Side                   optional  "All when absent"
      1  Account                String3                optional  "Every account when absent or %%%"
  20008  Flags                  MassCancelFlags        optional  "All when absent"
     55  Symbol                 String25               required if MassCancelRequestType = Instrument
     60  TransactTime           UTCTimestamp           digits=9
  rule NoPartyIDs.PartyRole = EnteringFirm

message OrderCancelReplaceRequest  msgid=G  from=client  source="section 4.1.4"  "Changes an order's price or size"
      -  StandardHeader  include
    453  NoPartyIDs      Party[]       optional  entries=1  attr=parties
     11  ClOrdID         String20      "Of this request"
     37  OrderID         Int64         optional  min=1
     41  OrigClOrdID     String20      optional
    583  ClOrdLinkID     Int32         optional  "The client's own number"
     38  OrderQty        Int64         optional  min=0  "Needed, except for an iceberg, which must not have it"
     44  Price           Price16.5     optional  "The new price"
     55  Symbol          String25
    461  CFICode         CFICode       optional  "Needed for an option or a spread"
     54  Side            Side          values=Buy,Sell
     60  TransactTime    UTCTimestamp  digits=9
  20008  Flags           OrderFlags    optional
  20035  NccRequest      Boolean       optional  "A clearing house request"
    376  ComplianceID    ComplianceID  optional  since=1.20.0
  rule Price required  "Every order is a limit order"
  rule OrderID required or OrigClOrdID required
  rule NoPartyIDs.PartyRole = EnteringFirm

message OrderStatusRequest  msgid=H  from=client  source="section 4.1.5"  "Asks for an order's state"
    -  StandardHeader  include
   11  ClOrdID         String20  optional  "Of the order"
   37  OrderID         Int64     optional  min=1
   55  Symbol          String25
   54  Side            Side      values=Buy,Sell
  790  OrdStatusReqID  String64  optional  "Comes back in the report"
  rule OrderID required or ClOrdID required
