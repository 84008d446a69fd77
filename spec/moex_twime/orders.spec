message NewOrderSingle  msgid=6000  size=47  from=client  since=7  "Enters an order"
   0  ClOrdID       UInt64            id=11
   8  ExpireDate    TimeStamp         id=432
  16  Price         Decimal5          id=44
  24  SecurityID    Int32             id=48
  28  ClOrdLinkID   Int32             id=583
  32  OrderQty      UInt32            id=38
  36  ComplianceID  ComplianceIDEnum  id=376
  37  TimeInForce   TimeInForceEnum   id=59
  38  Side          SideEnum          id=54
  39  ClientFlags   ClientFlagsSet    id=20218
  40  Account       String7           id=1

message NewOrderIceberg  msgid=6008  size=54  from=client  since=7  "Enters an iceberg order"
   0  ClOrdID             UInt64            id=11
   8  ExpireDate          TimeStamp         id=432
  16  Price               Decimal5          id=44
  24  SecurityID          Int32             id=48
  28  ClOrdLinkID         Int32             id=583
  32  DisplayQty          UInt32            id=1138
  36  DisplayVarianceQty  UInt32            id=20036
  40  OrderQty            UInt32            id=38
  44  ComplianceID        ComplianceIDEnum  id=376
  45  Side                SideEnum          id=54
  46  ClientFlags         ClientFlagsSet    id=20218
  47  Account             String7           id=1

message NewOrderIcebergX  msgid=6011  size=55  from=client  since=7  "Enters an iceberg order with a time in force"
   0  ClOrdID             UInt64            id=11
   8  ExpireDate          TimeStamp         id=432
  16  Price               Decimal5          id=44
  24  SecurityID          Int32             id=48
  28  ClOrdLinkID         Int32             id=583
  32  DisplayQty          UInt32            id=1138
  36  DisplayVarianceQty  UInt32            id=20036
  40  OrderQty            UInt32            id=38
  44  ComplianceID        ComplianceIDEnum  id=376
  45  TimeInForce         TimeInForceEnum   id=59
  46  Side                SideEnum          id=54
  47  ClientFlags         ClientFlagsSet    id=20218
  48  Account             String7           id=1

message OrderCancelRequest  msgid=6006  size=28  from=client  since=7  "Cancels an order"
   0  ClOrdID      UInt64          id=11
   8  OrderID      Int64           id=37
  16  SecurityID   Int32           id=48
  20  ClientFlags  ClientFlagsSet  id=20218
  21  Account      String7         id=1

message OrderIcebergCancelRequest  msgid=6009  size=28  from=client  since=7  "Cancels an iceberg order"
   0  ClOrdID      UInt64          id=11
   8  OrderID      Int64           id=37
  16  SecurityID   Int32           id=48
  20  ClientFlags  ClientFlagsSet  id=20218
  21  Account      String7         id=1

message OrderReplaceRequest  msgid=6007  size=46  from=client  since=7  "Changes an order"
   0  ClOrdID       UInt64            id=11
   8  OrderID       Int64             id=37
  16  Price         Decimal5          id=44
  24  OrderQty      UInt32            id=38
  28  ClOrdLinkID   Int32             id=583
  32  SecurityID    Int32             id=48
  36  ComplianceID  ComplianceIDEnum  id=376
  37  Mode          ModeEnum          id=20019
  38  ClientFlags   ClientFlagsSet    id=20218
  39  Account       String7           id=1

message OrderIcebergReplaceRequest  msgid=6010  size=41  from=client  since=7  "Changes an iceberg order's price"
   0  ClOrdID       UInt64            id=11
   8  OrderID       Int64             id=37
  16  Price         Decimal5          id=44
  24  ClOrdLinkID   Int32             id=583
  28  SecurityID    Int32             id=48
  32  ComplianceID  ComplianceIDEnum  id=376
  33  ClientFlags   ClientFlagsSet    id=20218
  34  Account       String7           id=1

message OrderMassCancelRequest  msgid=6004  size=50  from=client  since=7  "Cancels every order that matches"
   0  ClOrdID        UInt64           id=11
   8  ClOrdLinkID    Int32            id=583
  12  SecurityID     Int32            id=48
  16  SecurityType   SecurityTypeSet  id=167
  17  Side           SideEnum         id=54
  18  Account        String7          id=1
  25  SecurityGroup  String25         id=1151

message OrderMassCancelByBFLimitRequest  msgid=6005  size=15  from=client  "Cancels a broker firm's orders if it lacks collateral"
  0  ClOrdID  UInt64   id=11
  8  Account  String7  id=1

message NewOrderSingleResponse  msgid=7015  size=74  from=server  since=7  "Confirms an order"
   0  ClOrdID           UInt64            id=11
   8  Timestamp         TimeStamp         id=20204
  16  ExpireDate        TimeStamp         id=432
  24  OrderID           Int64             id=37
  32  Flags             FlagsSet          id=20215
  40  Flags2            Flags2Set         id=20051
  48  Price             Decimal5          id=44
  56  SecurityID        Int32             id=48
  60  OrderQty          UInt32            id=38
  64  TradingSessionID  Int32             id=336
  68  ClOrdLinkID       Int32             id=583
  72  Side              SideEnum          id=54
  73  ComplianceID      ComplianceIDEnum  id=376

message NewOrderIcebergResponse  msgid=7016  size=90  from=server  since=7  "Confirms an iceberg order"
   0  ClOrdID             UInt64            id=11
   8  Timestamp           TimeStamp         id=20204
  16  ExpireDate          TimeStamp         id=432
  24  OrderID             Int64             id=37
  32  DisplayOrderID      Int64             id=20037
  40  Flags               FlagsSet          id=20215
  48  Flags2              Flags2Set         id=20051
  56  Price               Decimal5          id=44
  64  SecurityID          Int32             id=48
  68  OrderQty            UInt32            id=38
  72  DisplayQty          UInt32            id=1138
  76  DisplayVarianceQty  UInt32            id=20036
  80  TradingSessionID    Int32             id=336
  84  ClOrdLinkID         Int32             id=583
  88  Side                SideEnum          id=54
  89  ComplianceID        ComplianceIDEnum  id=376

message OrderCancelResponse  msgid=7017  size=52  from=server  since=7  "Confirms a cancel; unsolicited when ClOrdID is null"
   0  ClOrdID           UInt64     id=11
   8  Timestamp         TimeStamp  id=20204
  16  OrderID           Int64      id=37
  24  Flags             FlagsSet   id=20215
  32  Flags2            Flags2Set  id=20051
  40  OrderQty          UInt32     id=38
  44  TradingSessionID  Int32      id=336
  48  ClOrdLinkID       Int32      id=583

message OrderReplaceResponse  msgid=7018  size=69  from=server  since=7  "Confirms a change"
   0  ClOrdID           UInt64            id=11
   8  Timestamp         TimeStamp         id=20204
  16  OrderID           Int64             id=37
  24  PrevOrderID       Int64             id=20216
  32  Flags             FlagsSet          id=20215
  40  Flags2            Flags2Set         id=20051
  48  Price             Decimal5          id=44
  56  OrderQty          UInt32            id=38
  60  TradingSessionID  Int32             id=336
  64  ClOrdLinkID       Int32             id=583
  68  ComplianceID      ComplianceIDEnum  id=376

message OrderMassCancelResponse  msgid=7007  size=20  from=server  since=7  "The outcome of a mass cancel"
   0  ClOrdID              UInt64     id=11
   8  Timestamp            TimeStamp  id=20204
  16  TotalAffectedOrders  Int32      id=533

message ExecutionSingleReport  msgid=7019  size=77  from=server  since=7  "A trade"
   0  ClOrdID           UInt64     id=11
   8  Timestamp         TimeStamp  id=20204
  16  OrderID           Int64      id=37
  24  TrdMatchID        Int64      id=880
  32  Flags             FlagsSet   id=20215
  40  Flags2            Flags2Set  id=20051
  48  LastPx            Decimal5   id=31
  56  LastQty           UInt32     id=32
  60  OrderQty          UInt32     id=38
  64  TradingSessionID  Int32      id=336
  68  ClOrdLinkID       Int32      id=583
  72  SecurityID        Int32      id=48
  76  Side              SideEnum   id=54

message ExecutionMultilegReport  msgid=7020  size=85  from=server  since=7  "A trade in a spread"
   0  ClOrdID           UInt64     id=11
   8  Timestamp         TimeStamp  id=20204
  16  OrderID           Int64      id=37
  24  TrdMatchID        Int64      id=880
  32  Flags             FlagsSet   id=20215
  40  Flags2            Flags2Set  id=20051
  48  LastPx            Decimal5   id=31
  56  LegPrice          Decimal5   id=566
  64  LastQty           UInt32     id=32
  68  OrderQty          UInt32     id=38
  72  TradingSessionID  Int32      id=336
  76  ClOrdLinkID       Int32      id=583
  80  SecurityID        Int32      id=48
  84  Side              SideEnum   id=54

message EmptyBook  msgid=7010  size=12  from=server  "All orders of a trading session are gone"
  0  Timestamp         TimeStamp  id=20204
  8  TradingSessionID  Int32      id=336

message SystemEvent  msgid=7014  size=21  from=server  since=7  "An event of the trading day"
   0  Timestamp         TimeStamp         id=20204
   8  EventId           Int64             id=20220
  16  TradingSessionID  Int32             id=336
  20  TradSesEvent      TradSesEventEnum  id=1368
