# A command's id changes whenever its fields do.

message AddOrder  msgid=474  size=128  from=client  replies=179,99,100  "Place an order"
    0  broker_code       c4         default=""  "The broker's four characters. Only a clearing firm's login must give them"
    8  isin_id           i4         "The instrument's number"
   12  client_code       c3         "The client's three characters"
   16  dir               OrderSide
   20  type              OrderType
   24  amount            i4
   28  price             c17        decimal
   46  comment           c20        default=""  "The sender's own text"
   67  broker_to         c20        default=""  "The firm that a negotiated order is meant for"
   88  ext_id            i4         default=0  "The sender's own number"
   92  is_check_limit    i4         default=0  "1 checks an option's price against its limits"
   96  date_exp          c8         default=""  "YYYYMMDD for an order that outlasts the session"
  108  dont_check_money  i4         default=0  "1 skips the check of the client's funds, if the login may"
  112  match_ref         c10        default=""  "Text on which the two sides of a negotiated trade agree"
  123  ncc_request       i1         default=0  "1 for a request to the clearing house"
  124  compliance_id     c1         default=" "  "How the order arose, for the regulator: M by hand, R by a robot"

message FORTS_MSG179  msgid=179  size=268  from=server  class=AddOrderReply  "The answer to AddOrder"
    0  code      i4    "0, or why it was refused"
    4  message   c255
  260  order_id  i8

message DelOrder  msgid=461  size=28  from=client  replies=177,99,100  "Cancel an order"
   0  broker_code  c4  default=""  "The broker's four characters. Only a clearing firm's login must give them"
   8  order_id     i8
  16  ncc_request  i1  default=0  "1 for a request to the clearing house"
  17  client_code  c3  "The client's three characters"
  24  isin_id      i4  "The instrument's number"

message FORTS_MSG177  msgid=177  size=264  from=server  class=DelOrderReply  "The answer to DelOrder"
    0  code     i4    "0, or why it was refused"
    4  message  c255
  260  amount   i4    "Contracts that were left"

message MoveOrder  msgid=476  size=104  from=client  replies=176,99,100  "Replace one order, or two of one instrument and client"
    0  broker_code     c4   default=""  "The broker's four characters. Only a clearing firm's login must give them"
    8  regime          i4   "0 keeps the amounts; 1 sets them; 2 cancels unless they agree; 3 sets them, less what is filled"
   12  order_id1       i8
   20  amount1         i4
   24  price1          c17  decimal
   44  ext_id1         i4   default=0
   48  order_id2       i8   default=0  "A second order to move with it, or 0"
   56  amount2         i4   default=0
   60  price2          c17  decimal  default=0
   80  ext_id2         i4   default=0
   84  is_check_limit  i4   default=0  "1 checks an option's price against its limits"
   88  ncc_request     i1   default=0  "1 for a request to the clearing house"
   89  client_code     c3   "The client's three characters"
   96  isin_id         i4   "The instrument's number"
  100  compliance_id   c1   default=" "  "How the order arose, for the regulator: M by hand, R by a robot"

message FORTS_MSG176  msgid=176  size=276  from=server  class=MoveOrderReply  "The answer to MoveOrder"
    0  code       i4    "0, or why it was refused"
    4  message    c255
  260  order_id1  i8    "The new number of the first order; 0 if none was placed"
  268  order_id2  i8    "The same for the second"

message DelUserOrders  msgid=466  size=60  from=client  replies=186,99,100  "Cancel all orders that fit"
   0  broker_code         c4   default=""  "The broker's four characters. Only a clearing firm's login must give them"
   8  buy_sell            i4   "1 for buy orders, 2 for sell orders, 3 for both"
  12  non_system          i4   "0 for ordinary orders, 1 for negotiated ones, 2 for both"
  16  code                c3   default=""  "The client's three characters; empty for all"
  20  base_contract_code  c25  default=""  "The underlying asset; empty for all"
  48  ext_id              i4   default=0  "If not 0, the orders with this number, whatever their side and instrument"
  52  isin_id             i4   "The instrument's number"
  56  instrument_mask     i1   "The sum of 1 for futures, 2 for options and 4 for spreads"

message FORTS_MSG186  msgid=186  size=264  from=server  class=DelUserOrdersReply  "The answer to DelUserOrders"
    0  code        i4    "0, or why it was refused"
    4  message     c255
  260  num_orders  i4    "How many were cancelled"

message IcebergAddOrder  msgid=475  size=104  from=client  replies=180,99,100  "Place an order that shows only a part of itself"
    0  broker_code            c4         default=""  "The broker's four characters. Only a clearing firm's login must give them"
    8  isin_id                i4         "The instrument's number"
   12  client_code            c3         "The client's three characters"
   16  dir                    OrderSide
   20  type                   OrderType
   24  disclose_const_amount  i4         "An iceberg's visible part, in contracts"
   28  iceberg_amount         i4         "Contracts in the whole order"
   32  variance_amount        i4         default=0  "How far an iceberg's visible part may vary, in contracts"
   36  price                  c17        decimal
   54  comment                c20        default=""  "The sender's own text"
   76  ext_id                 i4         default=0  "The sender's own number"
   80  is_check_limit         i4         default=0  "1 checks an option's price against its limits"
   84  date_exp               c8         default=""  "YYYYMMDD for an order that outlasts the session"
   96  dont_check_money       i4         default=0  "1 skips the check of the client's funds, if the login may"
  100  ncc_request            i1         default=0  "1 for a request to the clearing house"
  101  compliance_id          c1         default=" "  "How the order arose, for the regulator: M by hand, R by a robot"

message FORTS_MSG180  msgid=180  size=268  from=server  class=IcebergAddOrderReply  "The answer to IcebergAddOrder"
    0  code              i4    "0, or why it was refused"
    4  message           c255
  260  iceberg_order_id  i8

message IcebergDelOrder  msgid=464  size=24  from=client  replies=182,99,100  "Cancel an iceberg"
   0  broker_code  c4  default=""  "The broker's four characters. Only a clearing firm's login must give them"
   8  order_id     i8
  16  isin_id      i4  "The instrument's number"
  20  ncc_request  i1  default=0  "1 for a request to the clearing house"

message FORTS_MSG182  msgid=182  size=264  from=server  class=IcebergDelOrderReply  "The answer to IcebergDelOrder"
    0  code     i4    "0, or why it was refused"
    4  message  c255
  260  amount   i4    "Contracts that were left"

message IcebergMoveOrder  msgid=477  size=56  from=client  replies=181,99,100  "Give an iceberg another price"
   0  broker_code     c4   default=""  "The broker's four characters. Only a clearing firm's login must give them"
   8  order_id        i8
  16  isin_id         i4   "The instrument's number"
  20  price           c17  decimal
  40  ext_id          i4   default=0  "The sender's own number"
  44  ncc_request     i1   default=0  "1 for a request to the clearing house"
  48  is_check_limit  i4   default=0  "1 checks an option's price against its limits"
  52  compliance_id   c1   default=" "  "How the order arose, for the regulator: M by hand, R by a robot"

message FORTS_MSG181  msgid=181  size=268  from=server  class=IcebergMoveOrderReply  "The answer to IcebergMoveOrder"
    0  code      i4    "0, or why it was refused"
    4  message   c255
  260  order_id  i8    "Its new number"

message CODHeartbeat  msgid=10000  size=4  from=client  "Keeps the orders of a login with cancel on disconnect. It has no answer"
  0  seq_number  i4  default=0  "Not used"

message FORTS_MSG99  msgid=99  size=140  from=server  class=FloodReply  "The command came too fast, and was not passed on"
  0  queue_size      i4    "How many commands came in the last second"
  4  penalty_remain  i4    "Milliseconds until a command is taken again"
  8  message         c128

message FORTS_MSG100  msgid=100  size=260  from=server  class=SystemErrorReply  "The command could not be delivered or handled"
  0  code     i4    "What went wrong"
  4  message  c255
