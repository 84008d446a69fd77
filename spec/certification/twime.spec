# Model-transcribed from Moscow Exchange's certification procedure of 15 November 2019, and mapped
# onto schema version 7: a spread's order is a NewOrderSingle, and SecurityType is a set of bits.

suite twime  protocol=moex_twime  format=1  source="appendix 6"  "TWIME"

test 1-1  "Open a session"
  1  client  Establish
  2  system  EstablishmentAck
  3  client  Sequence  if NextSeqNo absent

# The minute may be meant before the disconnection or after it. Either counts, and we wait both.
test 1-2  "Leave, and be back after a minute"
  1  client  Establish
  2  system  EstablishmentAck
  3  client  Terminate  pause=60  if TerminationCode = Finished
  4  system  Terminate
  5  client  Establish  after=60  pause=60
  6  system  EstablishmentAck

test 2-1  "Buy a future for the day"
  1  client  NewOrderSingle  instrument=future  if Side = Buy and OrderQty = 5 and TimeInForce = Day and ClientFlags lacks NccRequest and Account = ACCOUNT
  2  system  NewOrderSingleResponse

test 2-2  "Buy a future, good till a date"
  1  client  NewOrderSingle  instrument=future  if Side = Buy and OrderQty = 6 and TimeInForce = GTD and ExpireDate present and ExpireDate != TODAY and Account = ACCOUNT
  2  system  NewOrderSingleResponse

test 2-3  "Cancel an order by OrderID"
  1  client  OrderCancelRequest  order=2-2,2-1  by=OrderID  check=same-account  if ClientFlags lacks NccRequest
  2  system  OrderCancelResponse

test 2-4  "Buy an option for the day"
  1  client  NewOrderSingle  instrument=option  if Side = Buy and OrderQty = 1 and TimeInForce = Day and Account = ACCOUNT
  2  system  NewOrderSingleResponse

test 2-5  "Change an order's price"
  1  client  NewOrderSingle       instrument=option  if Side = Buy and OrderQty = 10 and TimeInForce = Day and Account = ACCOUNT
  2  system  NewOrderSingleResponse
  3  client  OrderReplaceRequest  order=2-5  by=OrderID  check=same-account  if Price present and Price != PREVIOUS
  4  system  OrderReplaceResponse  check=repriced  if OrderQty != 0

test 2-6  optional  "Buy a spread"
  1  client  NewOrderSingle  instrument=spread  if Side = Buy and OrderQty = 10 and ClientFlags lacks NccRequest and Account = ACCOUNT
  2  system  NewOrderSingleResponse

test 2-7  "Cancel all futures, then all options"
  1  client  OrderMassCancelRequest  if Side = AllOrders and SecurityType = Future and Account = ACCOUNT
  2  system  OrderMassCancelResponse  check=futures-gone
  3  client  OrderMassCancelRequest  if Side = AllOrders and SecurityType = Option and Account = ACCOUNT
  4  system  OrderMassCancelResponse  check=options-gone,some-gone

# From N-5, five messages stop one short of the last, and six reach it.
test 2-8  "Ask for the last messages again"
  1  client  RetransmitRequest  if FromSeqNo = LAST-5 and Count in (5, 6)
  2  system  Retransmission

test 3-1  "Open a session with Recovery"
  1  client  Establish         on=recovery
  2  system  EstablishmentAck  on=recovery
  3  client  Sequence          on=recovery  if NextSeqNo absent

test 3-2  "Ask Recovery for the day's messages"
  1  client  RetransmitRequest  on=recovery  if FromSeqNo = 1 and Count at-most LAST and Count != 0
  2  system  Retransmission     on=recovery

test 4-1  optional  "Check a broker firm's collateral"
  1  client  OrderMassCancelByBFLimitRequest  if Account present
  2  system  OrderMassCancelResponse

test 5.1  optional  "Clearing house: buy a future"
  1  client  NewOrderSingle  instrument=future  if Side = Buy and OrderQty = 5 and ClientFlags has NccRequest and Account = ACCOUNT
  2  system  NewOrderSingleResponse

test 5.2  optional  "Clearing house: buy a spread"
  1  client  NewOrderSingle  instrument=spread  if Side = Buy and OrderQty = 10 and ClientFlags has NccRequest and Account = ACCOUNT
  2  system  NewOrderSingleResponse

test 5.3  optional  "Clearing house: cancel"
  1  client  OrderCancelRequest  by=OrderID  if Account = ACCOUNT and ClientFlags has NccRequest
  2  system  OrderCancelResponse

test 5.4  optional  "Clearing house: change an order"
  1  client  OrderReplaceRequest  by=OrderID  check=changes  if Account = ACCOUNT and Mode = ChangeOrderQty and ClientFlags has NccRequest
  2  system  OrderReplaceResponse  if OrderQty != 0
