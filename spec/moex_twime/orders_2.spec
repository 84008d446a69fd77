message NewOrderSingle  msgid=6000  size=46  from=client  until=2  "Enters an order"
   0  ClOrdID      UInt64           id=11
   8  ExpireDate   TimeStamp        id=432
  16  Price        Decimal5         id=44
  24  SecurityID   Int32            id=48
  28  ClOrdLinkID  Int32            id=583
  32  OrderQty     UInt32           id=38
  36  TimeInForce  TimeInForceEnum  id=59
  37  Side         SideEnum         id=54
  38  ClientFlags  ClientFlagsSet   id=20218
  39  Account      String7          id=1

message NewOrderMultileg  msgid=6001  size=46  from=client  until=2  "Enters an order in a spread"
   0  ClOrdID      UInt64           id=11
   8  ExpireDate   TimeStamp        id=432
  16  Price        Decimal5         id=44
  24  SecurityID   Int32            id=48
  28  ClOrdLinkID  Int32            id=583
  32  OrderQty     UInt32           id=38
  36  TimeInForce  TimeInForceEnum  id=59
  37  Side         SideEnum         id=54
  38  ClientFlags  ClientFlagsSet   id=20218
  39  Account      String7          id=1

message OrderCancelRequest  msgid=6002  size=24  from=client  until=2  "Cancels an order"
   0  ClOrdID      UInt64          id=11
   8  OrderID      Int64           id=37
  16  ClientFlags  ClientFlagsSet  id=20218
  17  Account      String7         id=1

message OrderReplaceRequest  msgid=6003  size=41  from=client  until=2  "Changes an order"
   0  ClOrdID      UInt64          id=11
   8  OrderID      Int64           id=37
  16  Price        Decimal5        id=44
  24  OrderQty     UInt32          id=38
  28  ClOrdLinkID  Int32           id=583
  32  Mode         ModeEnum        id=20019
  33  ClientFlags  ClientFlagsSet  id=20218
  34  Account      String7         id=1

message OrderMassCancelRequest  msgid=6004  size=50  from=client  until=2  "Cancels every order that matches"
   0  ClOrdID        UInt64            id=11
   8  ClOrdLinkID    Int32             id=583
  12  SecurityID     Int32             id=48
  16  SecurityType   SecurityTypeEnum  id=167
  17  Side           SideEnum          id=54
  18  Account        String7           id=1
  25  SecurityGroup  String25          id=1151

message NewOrderSingleResponse  msgid=7000  size=65  from=server  until=2  "Confirms an order"
   0  ClOrdID           UInt64     id=11
   8  Timestamp         TimeStamp  id=20204
  16  ExpireDate        TimeStamp  id=432
  24  OrderID           Int64      id=37
  32  Flags             FlagsSet   id=20215
  40  Price             Decimal5   id=44
  48  SecurityID        Int32      id=48
  52  OrderQty          UInt32     id=38
  56  TradingSessionID  Int32      id=336
  60  ClOrdLinkID       Int32      id=583
  64  Side              SideEnum   id=54

message NewOrderMultilegResponse  msgid=7001  size=65  from=server  until=2  "Confirms an order in a spread"
   0  ClOrdID           UInt64     id=11
   8  Timestamp         TimeStamp  id=20204
  16  ExpireDate        TimeStamp  id=432
  24  OrderID           Int64      id=37
  32  Flags             FlagsSet   id=20215
  40  Price             Decimal5   id=44
  48  SecurityID        Int32      id=48
  52  OrderQty          UInt32     id=38
  56  TradingSessionID  Int32      id=336
  60  ClOrdLinkID       Int32      id=583
  64  Side              SideEnum   id=54

message NewOrderReject  msgid=7002  size=20  from=server  until=2  "Refuses an order"
   0  ClOrdID       UInt64     id=11
   8  Timestamp     TimeStamp  id=20204
  16  OrdRejReason  Int32      id=103

message OrderCancelResponse  msgid=7003  size=44  from=server  until=2  "Confirms a cancel; unsolicited when ClOrdID is null"
   0  ClOrdID           UInt64     id=11
   8  Timestamp         TimeStamp  id=20204
  16  OrderID           Int64      id=37
  24  Flags             FlagsSet   id=20215
  32  OrderQty          UInt32     id=38
  36  TradingSessionID  Int32      id=336
  40  ClOrdLinkID       Int32      id=583

message OrderCancelReject  msgid=7004  size=20  from=server  until=2  "Refuses a cancel"
   0  ClOrdID       UInt64     id=11
   8  Timestamp     TimeStamp  id=20204
  16  OrdRejReason  Int32      id=103

message OrderReplaceResponse  msgid=7005  size=60  from=server  until=2  "Confirms a change"
   0  ClOrdID           UInt64     id=11
   8  Timestamp         TimeStamp  id=20204
  16  OrderID           Int64      id=37
  24  PrevOrderID       Int64      id=20216
  32  Flags             FlagsSet   id=20215
  40  Price             Decimal5   id=44
  48  OrderQty          UInt32     id=38
  52  TradingSessionID  Int32      id=336
  56  ClOrdLinkID       Int32      id=583

message OrderReplaceReject  msgid=7006  size=20  from=server  until=2  "Refuses a change"
   0  ClOrdID       UInt64     id=11
   8  Timestamp     TimeStamp  id=20204
  16  OrdRejReason  Int32      id=103

message OrderMassCancelResponse  msgid=7007  size=24  from=server  until=2  "The outcome of a mass cancel"
   0  ClOrdID              UInt64     id=11
   8  Timestamp            TimeStamp  id=20204
  16  TotalAffectedOrders  Int32      id=533
  20  OrdRejReason         Int32      id=103

message ExecutionSingleReport  msgid=7008  size=69  from=server  until=2  "A trade"
   0  ClOrdID           UInt64     id=11
   8  Timestamp         TimeStamp  id=20204
  16  OrderID           Int64      id=37
  24  TrdMatchID        Int64      id=880
  32  Flags             FlagsSet   id=20215
  40  LastPx            Decimal5   id=31
  48  LastQty           UInt32     id=32
  52  OrderQty          UInt32     id=38
  56  TradingSessionID  Int32      id=336
  60  ClOrdLinkID       Int32      id=583
  64  SecurityID        Int32      id=48
  68  Side              SideEnum   id=54

message ExecutionMultilegReport  msgid=7009  size=77  from=server  until=2  "A trade in a spread"
   0  ClOrdID           UInt64     id=11
   8  Timestamp         TimeStamp  id=20204
  16  OrderID           Int64      id=37
  24  TrdMatchID        Int64      id=880
  32  Flags             FlagsSet   id=20215
  40  LastPx            Decimal5   id=31
  48  LegPrice          Decimal5   id=566
  56  LastQty           UInt32     id=32
  60  OrderQty          UInt32     id=38
  64  TradingSessionID  Int32      id=336
  68  ClOrdLinkID       Int32      id=583
  72  SecurityID        Int32      id=48
  76  Side              SideEnum   id=54

message SystemEvent  msgid=7011  size=13  from=server  until=2  "An event of the trading day"
   0  Timestamp         TimeStamp         id=20204
   8  TradingSessionID  Int32             id=336
  12  TradSesEvent      TradSesEventEnum  id=1368

message OrderMassCancelByBFLimitResponse  msgid=7012  size=24  from=server  until=2  "The outcome of a cancel for lack of collateral"
   0  ClOrdID              UInt64     id=11
   8  Timestamp            TimeStamp  id=20204
  16  TotalAffectedOrders  Int32      id=533
  20  OrdRejReason         Int32      id=103
