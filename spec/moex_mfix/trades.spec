component TradeSide  source="sections 5.2.5 and 6.1.2"
   54  Side                   Side
   37  OrderID                String               optional
   11  ClOrdID                String               optional  "Orders that were entered elsewhere may share one"
  526  SecondaryClOrdID       String               optional
  453  NoPartyIDs             Party[]              optional  attr=parties
    1  Account                String               optional
  336  TradingSessionID       String               "The board"
  625  TradingSessionSubID    TradingSessionSubID  optional
    -  CommissionData         include
  381  GrossTradeAmt          Amt                  optional  "In money"
  159  AccruedInterestAmt     Amt                  optional
  119  SettlCurrAmt           Amt                  optional  "The trade at face value, in the security's currency"
  920  EndAccruedInterestAmt  Amt                  optional  "On a repo's EndDate"
  921  StartCash              Amt                  optional  "Paid on a repo's StartDate"
  922  EndCash                Amt                  optional  "Paid back on its EndDate"
  136  NoMiscFees             MiscFee[]            optional  attr=misc_fees
  162  SettlInstID            String               optional

# Trade Capture's report and the one that asks a liquidity provider to confirm share a MsgType.
message TradeCaptureReport  msgid=AE  from=server  source="sections 5.2.5 and 6.1.2"  "A trade, or a pre-matched one"
      -  StandardHeader             include
    571  TradeReportID              String            "Of this message: a repeated trade has a new one"
    828  TrdType                    TrdType           required if ExecType = Trade
    829  TrdSubType                 TrdSubType        required if TrdType = Repo
    818  SecondaryTradeReportID     String            optional  "The original repo trade"
    150  ExecType                   ExecType          values=Trade,PreMatched
     17  ExecID                     String            "The trade's number, 1 or 2 for the side, and HHMMSS in Moscow, with | between them"
    570  PreviouslyReported         Boolean           required if ExecType = Trade  "N in a repeat too"
      -  Instrument                 include
      -  FinancingDetails           include
      -  YieldData                  include
    711  NoUnderlyings              Underlying[]      optional  attr=underlyings
     32  LastQty                    Qty               "0 in a transfer of money"
     31  LastPx                     Price
     75  TradeDate                  LocalMktDate      required if ExecType = Trade
     60  TransactTime               UTCTimestamp      digits=0  or-date  "Whole seconds. A negotiated deal may have only a date"
     63  SettlType                  String            optional  "1 to 5 for T+0 to T+4, 6 for later; or D, W, M or Y and a count"
     64  SettlDate                  LocalMktDate      optional
    552  NoSides                    TradeSide[]       entries=1,2  attr=sides
    640  Price2                     Price             optional  "Of the later part"
     44  Price                      Price             optional
    423  PriceType                  PriceType         optional  open
   1056  CalculatedCcyLastQty       Amt               optional  "LastQty in securities, not lots"
    851  LastLiquidityInd           LastLiquidityInd  optional
   5155  InstitutionID              String            optional  "The settlement house"
   5202  TradeThruTime              TradeThruTime     optional
   5440  ClearingStatus             String            optional
   5459  OptionSettlType            String            optional  "The settlement code"
   5934  ClearingRefNo              String            optional
   6029  CurrencyCode               String            optional  "Of the settlement"
   6636  StipulationValue           Boolean           optional  "The trade is of the next part of one's own iceberg"
   7693  ClientAccID                String            optional  "The account at the settlement house"
   9580  ParentID                   String            optional  "In a leg, the swap's or repo's trade"
   9938  ClearingHandlingType       String            optional
  10003  OperationType              Int               optional
  10104  Price1                     Price             optional  "Of a repo's first leg"
  10105  CurrentRepoValue           Amt               optional  "As of today"
  10106  CurrentRepoBackValue       Amt               optional  "Of the second leg, as of its settlement"
  10110  TradeBalance               Qty               optional  "What is left of the order"
  10111  TotalAmount                Amt               optional
  10117  LastCouponPaymentValue     Amt               optional  "Since the security's last trading day"
  10118  LastCouponPaymentDate      LocalMktDate      optional
  10119  LastPrincipalPaymentValue  Amt               optional
  10120  LastPrincipalPaymentDate   LocalMktDate      optional
  10121  ExpectedDiscount           Price             optional  "This and the next four are as they will be after a deposit"
  10122  ExpectedQty                Qty               optional
  10123  ExpectedRepoValue          Amt               optional
  10124  ExpectedRepoBackValue      Amt               optional
  10125  ExpectedReturnValue        Amt               optional
  10126  PreciseBalance             float             optional  "Shares, with their fraction"
