# Model-transcribed from Moscow Exchange's certification procedure of 15 November 2019.
# docs/certification.md describes the format, and what was chosen where the procedure is unclear.

suite fix  protocol=moex_fix  format=1  source="appendix 2"  "FIX Gate"

test 1-1  "Open a session"
  1  client  Logon  if TargetCompID = FG
  2  system  Logon
  3  client  Heartbeat

# The gate allows a logon every 30 seconds.
test 1-2  "Log out, and log on again"
  1  client  Logon
  2  system  Logon
  3  client  Logout
  4  system  Logout
  5  client  Logon  after=30  pause=31
  6  system  Logon

test 2-1  "Buy a future"
  1  client  NewOrderSingle   instrument=future  if OrdType = Limit and Side = Buy and OrderQty = 5 and Account = ACCOUNT
  2  system  ExecutionReport  if ExecType = New

test 2-2  "Sell a future, good till a date"
  1  client  NewOrderSingle   instrument=future  if OrdType = Limit and Side = Sell and OrderQty = 6 and TimeInForce = GTD and ExpireDate present and Account = ACCOUNT
  2  system  ExecutionReport  if ExecType = New

test 2-3  "Cancel an order by OrigClOrdID"
  1  client  OrderCancelRequest  order=2-2  by=OrigClOrdID  if OrderID absent
  2  system  ExecutionReport     if ExecType = Canceled

test 2-4  "Buy an option"
  1  client  NewOrderSingle   instrument=option  if OrdType = Limit and Side = Buy and OrderQty = 1 and Account = ACCOUNT
  2  system  ExecutionReport  if ExecType = New

test 2-5  "Change an order's price"
  1  client  NewOrderSingle             instrument=option  if OrdType = Limit and Side = Buy and OrderQty = 10 and TimeInForce = GTD and ExpireDate present and Account = ACCOUNT
  2  system  ExecutionReport            if ExecType = New
  3  client  OrderCancelReplaceRequest  order=2-5  by=OrigClOrdID  if OrderID absent and Price present and Price != PREVIOUS
  4  system  ExecutionReport            check=repriced  if ExecType = Replaced and LeavesQty != 0

test 2-6  optional  "Buy a spread"
  1  client  NewOrderSingle   instrument=spread  if OrdType = Limit and Side = Buy and OrderQty = 10 and Account = ACCOUNT
  2  system  ExecutionReport  if ExecType = New

test 2-7  "Ask for an order's status"
  1  client  OrderStatusRequest  order=2-5  by=ClOrdID  if OrderID absent
  2  system  ExecutionReport     if ExecType = OrderStatus and OrdStatus != Rejected

test 2-8  "Cancel all futures, then all options"
  1  client  OrderMassCancelRequest  if MassCancelRequestType = Market and MarketSegmentID = Futures and Account = ACCOUNT
  2  system  OrderMassCancelReport   check=futures-gone
  3  client  OrderMassCancelRequest  if MassCancelRequestType = Market and MarketSegmentID = Options and Account = ACCOUNT
  4  system  OrderMassCancelReport   check=options-gone,some-gone
