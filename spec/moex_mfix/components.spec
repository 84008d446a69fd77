component Instrument  source="section 2.3"
   55  Symbol        String12      "The security's code. With a board it names one instrument"
  460  Product       Product       optional  "FX only"
  461  CFICode       CFICode       optional  "FX only"
  167  SecurityType  SecurityType  optional  "An order for a repo with the central counterparty needs Repo"

component YieldData  source="section 2.4"
  236  Yield  Percentage  optional  "At the trade's price; equities only"

component Party  source="section 2.5"
  448  PartyID        String12
  447  PartyIDSource  PartyIDSource
  452  PartyRole      PartyRole

component CommissionData  source="section 2.6"
  12  Commission  Amt       optional  "All fees together"
  13  CommType    CommType  optional

component OrderQtyData  source="section 2.7"
   38  OrderQty      Qty  optional  min=1  max=9999999999  "Lots. A lot's size depends on the symbol and the board"
  152  CashOrderQty  Amt  optional  "An amount of money, in place of OrderQty"

component TrdRegTimestamp  source="section 2.8"
  769  TrdRegTimestamp      UTCTimestamp         digits=0  "When the order was registered"
  770  TrdRegTimestampType  TrdRegTimestampType

component FinancingDetails  source="section 2.9"
  916  StartDate     LocalMktDate  optional  "When the buyer pays and takes the collateral"
  917  EndDate       LocalMktDate  optional  "When the seller pays back"
  919  DeliveryType  DeliveryType  optional

component Underlying  source="section 2.10"
  311  UnderlyingSymbol   String            optional
  887  NoUnderlyingStips  UnderlyingStip[]  optional  attr=stipulations

component UnderlyingStip  source="section 2.11"  "A discount"
  888  UnderlyingStipType   String
  889  UnderlyingStipValue  String  optional

component TradingSession  source="section 5.1.2"
  336  TradingSessionID  String4  "The board, such as TQBR"

component MiscFee  source="section 5.2.2"
  137  MiscFeeAmt   Amt
  139  MiscFeeType  MiscFeeType
