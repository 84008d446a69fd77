# Model-transcribed from Moscow Exchange's certification procedure of 15 November 2019.
# A Drop Copy login gets either orders and trades, or trades alone: these are the two modes.

suite drop-copy  protocol=moex_fix  modes=orders,trades  format=1  source="appendix 3"  "Drop Copy"

test 1-1  "Open a session"
  1  client  Logon      on=copy  if TargetCompID = FG
  2  system  Logon      on=copy
  3  client  Heartbeat  on=copy

test 1-2  "Log out, and log on again"
  1  client  Logon   on=copy
  2  system  Logon   on=copy
  3  client  Logout  on=copy
  4  system  Logout  on=copy
  5  client  Logon   on=copy  after=30  pause=31
  6  system  Logon   on=copy

test 2-1  modes=orders  "Buy a future"
  1  client  NewOrderSingle   instrument=future  if OrdType = Limit and Side = Buy and OrderQty = 5 and Account = ACCOUNT
  2  system  ExecutionReport  on=copy  if ExecType = New

test 2-2  modes=orders  "Sell a future, good till a date"
  1  client  NewOrderSingle   instrument=future  if OrdType = Limit and Side = Sell and OrderQty = 6 and TimeInForce = GTD and ExpireDate present and Account = ACCOUNT
  2  system  ExecutionReport  on=copy  if ExecType = New

test 2-3  modes=orders  "Cancel an order"
  1  client  OrderCancelRequest  order=2-2
  2  system  ExecutionReport     on=copy  if ExecType = Canceled

test 2-4  modes=orders  "Buy an option"
  1  client  NewOrderSingle   instrument=option  if OrdType = Limit and Side = Buy and OrderQty = 1 and Account = ACCOUNT
  2  system  ExecutionReport  on=copy  if ExecType = New

test 2-5  modes=orders  "Change an order's price"
  1  client  NewOrderSingle             instrument=option  if OrdType = Limit and Side = Buy and OrderQty = 10 and TimeInForce = GTD and ExpireDate present and Account = ACCOUNT
  2  system  ExecutionReport            if ExecType = New
  3  client  OrderCancelReplaceRequest  order=2-5  if Price present and Price != PREVIOUS
  4  system  ExecutionReport            on=copy  check=repriced  if ExecType = Replaced and LeavesQty != 0

test 2-6  modes=orders  optional  "Buy a spread"
  1  client  NewOrderSingle   instrument=spread  if OrdType = Limit and Side = Buy and OrderQty = 10 and Account = ACCOUNT
  2  system  ExecutionReport  on=copy  if ExecType = New

test 2-7  "Have an order partly filled"
  1  client  NewOrderSingle   instrument=future  take=100
  2  system  ExecutionReport  on=copy  if ExecType = Trade and OrdStatus = PartiallyFilled

test 2-8  "Have an order filled"
  1  client  NewOrderSingle   instrument=future  take=1
  2  system  ExecutionReport  on=copy  if ExecType = Trade and OrdStatus = Filled

test 2-9  optional  "Both kinds of fill in a spread"
  1  client  NewOrderSingle   instrument=spread  take=100
  2  system  ExecutionReport  on=copy  if ExecType = Trade and OrdStatus = PartiallyFilled
  3  client  NewOrderSingle   instrument=spread  take=1
  4  system  ExecutionReport  on=copy  if ExecType = Trade and OrdStatus = Filled
