protocol moex_plaza2  revision 9.3  encoding plaza2  format=1  "Moscow Exchange's Plaza II gateway to the derivatives market: what trading needs"

# A stream that appends is resumed after a break. One that replaces is taken anew.
topics
  FORTS_TRADE_REPL    messages=orders_log,user_deal,heartbeat,sys_events                updates=append   "The login's own orders and trades"
  FORTS_ORDLOG_REPL   messages=FORTS_ORDLOG_REPL.orders_log,heartbeat,sys_events        updates=append   "Every order in the market"
  FORTS_DEALS_REPL    messages=deal,heartbeat,sys_events                                updates=append   "Every trade in the market"
  FORTS_AGGR5_REPL    messages=orders_aggr,sys_events                                   updates=replace  "Books, 5 prices deep"
  FORTS_AGGR20_REPL   messages=orders_aggr,sys_events                                   updates=replace  "Books, 20 prices deep"
  FORTS_AGGR50_REPL   messages=orders_aggr,sys_events                                   updates=replace  "Books, 50 prices deep"
  FORTS_POS_REPL      messages=position,sys_events                                      updates=replace  "Positions"
  FORTS_PART_REPL     messages=part,sys_events                                          updates=replace  "Money and limits"
  FORTS_REFDATA_REPL  messages=session,fut_sess_contents,opt_sess_contents,sys_events   updates=replace  "Trading days and their instruments"

enum Side i1  "In a table"
  1  Buy
  2  Sell

enum OrderSide i4  "In a command"
  1  Buy
  2  Sell

enum OrderType i4
  1  Day
  2  ImmediateOrCancel
  3  FillOrKill
  4  BookOrCancel  "Refused if it would trade at once"

enum Action i1
  0  Cancelled
  1  Added
  2  Traded
  3  Refilled  "An iceberg has shown its next part"
