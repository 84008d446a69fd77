# `part` and the three tables of FORTS_REFDATA_REPL leave out fields that trading does not need, or that
# release 9.9 drops. The client reads past them. Every other table has all the exchange's fields.

message orders_log  size=292  "An event in the life of one of the login's own orders"
    0  replID                 i8      "The row's key in its table"
    8  replRev                i8      "The table's revision at the row's last change"
   16  replAct                i8      "Not 0 if the row is deleted"
   24  public_order_id        i8      "The order's number; of an iceberg, its visible part's"
   32  sess_id                i4      "The trading day"
   36  isin_id                i4      "The instrument's number"
   40  public_amount          i8      "Contracts in this event; of an iceberg, in its visible part"
   48  public_amount_rest     i8      "Contracts left; of an iceberg, in its visible part"
   56  id_deal                i8      "The trade's number"
   64  xstatus                i8      "Bits for the order's kind and origin"
   72  xstatus2               i8      "Further bits"
   80  price                  d16.5
   92  moment                 t       "When it happened, to the millisecond"
  104  moment_ns              u8      time=ns  "When it happened, to the nanosecond"
  112  dir                    Side
  113  public_action          Action
  114  deal_price             d16.5   "The trade's price"
  125  client_code            c7      "The account: a broker's four characters, then a client's three"
  133  login_from             c20     "Who sent the order"
  154  comment                c20     "The sender's own text"
  176  ext_id                 i4      "The sender's own number"
  180  broker_to              c7      "The firm that a negotiated order is meant for"
  188  broker_to_rts          c7      "That firm's RTS code"
  196  broker_from_rts        c7      "The sender's RTS code"
  204  date_exp               t       "The last day of an order that outlasts the session"
  216  id_ord1                i8      "The number that a multi-day order had at first"
  224  aspref                 i4      "The login's number; under sponsored access, its master's"
  228  private_order_id       i8      "The order's number; of an iceberg, the whole order's"
  236  private_amount         i8      "Contracts in this event; of an iceberg, in the whole order"
  244  private_amount_rest    i8      "Contracts left; of an iceberg, in the whole order"
  252  variance_amount        i8      "How far an iceberg's visible part may vary, in contracts"
  260  disclose_const_amount  i8      "An iceberg's visible part, in contracts"
  268  private_action         Action
  272  reason                 i4      "Why a settlement order was placed; 0 for an ordinary order"
  276  match_ref              c10     "Text on which the two sides of a negotiated trade agree"
  287  compliance_id          c1      "How the order arose, for the regulator: M by hand, R by a robot"

message user_deal  size=336  "One of the login's own trades. Only its own side's details are filled in"
    0  replID                 i8     "The row's key in its table"
    8  replRev                i8     "The table's revision at the row's last change"
   16  replAct                i8     "Not 0 if the row is deleted"
   24  sess_id                i4     "The trading day"
   28  isin_id                i4     "The instrument's number"
   32  id_deal                i8     "The trade's number"
   40  id_deal_multileg       i8     "The spread trade of which this is a leg"
   48  id_repo                i8
   56  xpos                   i8     "Open interest after the trade"
   64  xamount                i8     "Contracts traded"
   72  public_order_id_buy    i8
   80  public_order_id_sell   i8
   88  price                  d16.5
  100  moment                 t      "When it happened, to the millisecond"
  112  moment_ns              u8     time=ns  "When it happened, to the nanosecond"
  120  nosystem               i1     "1 for a trade that was not made in the book"
  124  xstatus_buy            i8
  132  xstatus_sell           i8
  140  xstatus2_buy           i8
  148  xstatus2_sell          i8
  156  ext_id_buy             i4
  160  ext_id_sell            i4
  164  code_buy               c7
  172  code_sell              c7
  180  comment_buy            c20
  201  comment_sell           c20
  222  fee_buy                d26.2
  237  fee_sell               d26.2
  252  login_buy              c20
  273  login_sell             c20
  294  code_rts_buy           c7
  302  code_rts_sell          c7
  312  private_order_id_buy   i8
  320  private_order_id_sell  i8
  328  reason_buy             i4
  332  reason_sell            i4

message FORTS_ORDLOG_REPL.orders_log  size=128  class=PublicOrdersLog  "An event in the life of anyone's order"
    0  replID              i8      "The row's key in its table"
    8  replRev             i8      "The table's revision at the row's last change"
   16  replAct             i8      "Not 0 if the row is deleted"
   24  public_order_id     i8      "The order's number; of an iceberg, its visible part's"
   32  sess_id             i4      "The trading day"
   36  isin_id             i4      "The instrument's number"
   40  public_amount       i8      "Contracts in this event; of an iceberg, in its visible part"
   48  public_amount_rest  i8      "Contracts left; of an iceberg, in its visible part"
   56  id_deal             i8      "The trade's number"
   64  xstatus             i8      "Bits for the order's kind and origin"
   72  xstatus2            i8      "Further bits"
   80  price               d16.5
   92  moment              t       "When it happened, to the millisecond"
  104  moment_ns           u8      time=ns  "When it happened, to the nanosecond"
  112  dir                 Side
  113  public_action       Action
  114  deal_price          d16.5   "The trade's price"

message deal  size=140  "Anyone's trade"
    0  replID                i8     "The row's key in its table"
    8  replRev               i8     "The table's revision at the row's last change"
   16  replAct               i8     "Not 0 if the row is deleted"
   24  sess_id               i4     "The trading day"
   28  isin_id               i4     "The instrument's number"
   32  id_deal               i8     "The trade's number"
   40  xpos                  i8     "Open interest after the trade"
   48  xamount               i8     "Contracts traded"
   56  public_order_id_buy   i8
   64  public_order_id_sell  i8
   72  price                 d16.5
   84  moment                t      "When it happened, to the millisecond"
   96  moment_ns             u8     time=ns  "When it happened, to the nanosecond"
  104  nosystem              i1     "1 for a trade that was not made in the book"
  108  xstatus_buy           i8
  116  xstatus_sell          i8
  124  xstatus2_buy          i8
  132  xstatus2_sell         i8

message heartbeat  size=36  "The exchange's clock, sent while nothing else happens too"
   0  replID       i8  "The row's key in its table"
   8  replRev      i8  "The table's revision at the row's last change"
  16  replAct      i8  "Not 0 if the row is deleted"
  24  server_time  t   "The exchange's clock"

message sys_events  size=116  "A step in the trading day. Some streams order its fields otherwise"
    0  replID       i8   "The row's key in its table"
    8  replRev      i8   "The table's revision at the row's last change"
   16  replAct      i8   "Not 0 if the row is deleted"
   24  event_id     i8   "The same in every stream that carries the event"
   32  sess_id      i4   "The trading day"
   36  event_type   i4   "1 when the day's data is ready, 5 when clearing starts"
   40  message      c64
  106  server_time  t    "The exchange's clock"

message orders_aggr  size=80  "A price level of a book. A row is used again for other prices"
   0  replID        i8     "The row's key in its table"
   8  replRev       i8     "The table's revision at the row's last change"
  16  replAct       i8     "Not 0 if the row is deleted"
  24  isin_id       i4     "The instrument's number"
  28  price         d16.5
  40  volume        i8     "Contracts at this price, synthetic ones included; 0 for an unused row"
  48  moment        t      "When it happened, to the millisecond"
  60  moment_ns     u8     time=ns  "When it happened, to the nanosecond"
  68  dir           Side
  72  synth_volume  i8     "The part of the volume that spreads imply"

message position  size=140  keys=client_code,isin_id  "An account's position in an instrument"
    0  replID               i8     "The row's key in its table"
    8  replRev              i8     "The table's revision at the row's last change"
   16  replAct              i8     "Not 0 if the row is deleted"
   24  client_code          c7     "The account: a broker's four characters, then a client's three"
   32  isin_id              i4     "The instrument's number"
   36  xpos                 i8     "Contracts held; negative if short"
   44  xbuys_qty            i8     "Contracts bought in the trading day"
   52  xsells_qty           i8     "Contracts sold in the trading day"
   60  xday_open_qty        i8     "The position when the calendar day began"
   68  xday_open_buys_qty   i8
   76  xday_open_sells_qty  i8
   84  xopen_qty            i8     "The position when the trading day began"
   92  waprice              d16.5  "The average price, weighted by volume"
  103  net_volume_rur       d26.2  "The day's net turnover in roubles"
  120  last_deal_id         i8     "The last trade that is counted here"
  128  last_quantity        i8     "The position after the last clearing"
  136  account_type         i1     "1 for a broker, 2 for a client"

message part  size=200  keys=client_code  "An account's money and limits"
    0  replID                          i8     "The row's key in its table"
    8  replRev                         i8     "The table's revision at the row's last change"
   16  replAct                         i8     "Not 0 if the row is deleted"
   24  client_code                     c7     "The account: a broker's four characters, then a client's three"
   32  money_free                      d26.2  "What is left for new positions"
   47  money_blocked                   d26.2  "Held as initial margin"
   62  vm_reserve                      d26.2  "Held for variation margin and currency risk"
   77  fee                             d26.2  "The exchange's fees so far"
   92  limits_set                      i1     "1 if the limit is enforced"
   93  money_old                       d26.2  "The limit at the end of the last trading day"
  108  money_amount                    d26.2  "The trading limit: roubles and collateral"
  123  money_pledge_amount             d26.2  "The collateral's worth in roubles"
  138  actual_amount_of_base_currency  d26.2
  153  is_auto_update_limit            i1
  154  broker_fee                      d26.2  "Held for the broker's fees"
  169  penalty                         d26.2
  184  net_option_value                d26.2

message session  size=96  keys=sess_id  "A trading day's timetable"
   0  replID     i8  "The row's key in its table"
   8  replRev    i8  "The table's revision at the row's last change"
  16  replAct    i8  "Not 0 if the row is deleted"
  24  sess_id    i4  "The trading day"
  28  begin      t
  38  end        t
  48  state      i4  "0 planned, 1 running, 2 suspended, 4 over"
  52  eve_on     i1  "1 if there is an evening session"
  54  eve_begin  t
  64  eve_end    t
  74  mon_on     i1  "1 if there is a morning session"
  76  mon_begin  t
  86  mon_end    t

message fut_sess_contents  size=308  keys=sess_id,isin_id  "A future or a spread that is listed on a trading day"
    0  replID                 i8     "The row's key in its table"
    8  replRev                i8     "The table's revision at the row's last change"
   16  replAct                i8     "Not 0 if the row is deleted"
   24  sess_id                i4     "The trading day"
   28  isin_id                i4     "The instrument's number"
   32  short_isin             c25    "The short code, as SiZ6"
   58  isin                   c25    "The full code"
   84  name                   c75
  160  base_contract_code     c25    "The underlying asset"
  186  limit_up               d16.5  "The upper price limit"
  197  limit_down             d16.5  "The lower price limit"
  208  settlement_price_open  d16.5
  219  buy_deposit            d16.2  "A buyer's initial margin"
  229  sell_deposit           d16.2  "A seller's initial margin"
  240  roundto                i4     "Decimal places of a price"
  244  min_step               d16.5  "The price step"
  256  lot_volume             i4     "Units of the underlying in a contract"
  260  step_price             d16.5  "What one step is worth"
  272  last_trade_date        t
  282  settlement_price       d16.5
  296  signs                  i4     "Bits for the instrument's properties"
  300  state                  i4     "Whether it trades now"
  304  multileg_type          i4     "Not 0 for a spread"

message opt_sess_contents  size=240  keys=sess_id,isin_id  "An option that is listed on a trading day"
    0  replID              i8     "The row's key in its table"
    8  replRev             i8     "The table's revision at the row's last change"
   16  replAct             i8     "Not 0 if the row is deleted"
   24  sess_id             i4     "The trading day"
   28  isin_id             i4     "The instrument's number"
   32  isin                c25    "The full code"
   58  short_isin          c25    "The short code, as SiZ6"
   84  name                c75
  160  base_contract_code  c25    "The underlying asset"
  188  fut_isin_id         i4     "The underlying future"
  192  put                 i1     "1 for a put, 0 for a call"
  193  strike              d16.5
  204  roundto             i4     "Decimal places of a price"
  208  last_trade_date     t
  218  settlement_price    d16.5
  232  option_series_id    i4
  236  state               i4     "Whether it trades now"
