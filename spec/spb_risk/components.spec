component instrument  size=6  class=InstrumentKey  source="table 3"  "An instrument in a liquidity pool"
  0  market_id      int2  "Pool: 0 the system's choice, 1000 SPB, 1001 all, 1010 Moscow Exchange"
  2  instrument_id  int4

component price  size=22  source="table 4"
   0  price      dec8
   8  type       PriceType
   9  reserved1  int1       reserved
  10  reserved2  int4       reserved
  14  time       time8n     "When the price was set"

component header  size=22  source="table 5"  "Starts every message of a topic"
   0  topic_id     int4
   4  topic_seq    int8    "Number in the topic; gaps and disorder are normal"
  12  system_time  time8n  "When the message was made"
  20  source_id    int2    "The module that made it"

component user_header  size=20  source="table 6"  "Starts a client's request"
  0  clorder_id  ascii20  "The client's id for the request"

component gate_header  size=46  source="table 7"  "Starts the answer to a request"
   0  system_time  time8n   "When the request was handled"
   8  source_id    int2     "The module that answered"
  10  clorder_id   ascii20  "The client's id for the request"
  30  user_id      ascii16  "Login"

component account  size=36  source="table 8"
   0  member_id  int4     "Trading member"
   4  account    ascii16  "Clearing account"
  20  client_id  ascii16  "Client code"

component account_entity  size=21  source="table 9"  "The holder of a position or a limit"
   0  member_id    int4        "Trading member"
   4  entity_id    ascii16
  20  entity_type  EntityType

component deal  size=20  source="table 10"
   0  deal_price  dec8
   8  deal_id     int8  "The liquidity pool's id for the trade"
  16  amount      int4  "Lots"

component otccodes  size=32  class=OTCCodes  source="table 11"  "The parties to a negotiated order"
   0  initiator_party  ascii16  "Sender"
  16  ctrparty         ascii16  "Recipient"

component clr_deal  size=85  source="table 12"  "A clearing trade"
   0  deal_id               int8
   8  clr_deal_id           int8
  16  traded_balance_id     int8       "The asset traded"
  24  measuring_balance_id  int8       "The asset that it is priced in"
  32  clr_deal_price        dec8
  40  amount                decn
  49  volume                decn       "Value in the settlement currency"
  58  dir                   Direction
  59  fee                   decn       "May arrive with up to ten decimals"
  68  accr_interest         decn       "Accrued coupon"
  77  flags                 int8       "Depends on the market"

component clr_repo_deal  size=126  source="table 13"  "A clearing repo"
    0  deal_id                    int8
    8  clr_deal_id                int8
   16  traded_balance_id1         int8       "The asset traded in the first leg"
   24  measuring_balance_id1      int8       "What the first leg is priced in"
   32  traded_balance_id_back     int8       "The asset traded in the second leg"
   40  measuring_balance_id_back  int8       "What the second leg is priced in"
   48  repo_rate                  dec8
   56  price                      dec8       "Of the first leg"
   64  amount                     decn       "Units of the asset"
   73  volume                     decn       "Value of the first leg in the settlement currency"
   82  buyback_volume             decn
   91  buyback_price              dec8
   99  dir                        Direction
  100  fee                        decn       "May arrive with up to ten decimals"
  109  accr_interest              decn       "Accrued coupon"
  118  flags                      int8       "Depends on the market"

component coupon_payment  size=16  source="table 14"
  0  date   time8m
  8  value  dec8

component ExchangeAccount  size=36  source="table 15"  "A clearing account in a liquidity pool"
   0  market_id   int2
   2  type        ExchangeAccountType
   4  account     ascii16
  20  code_extra  ascii16

component ExchangeClient  size=18  source="table 16"  "A client code in a liquidity pool"
  0  market_id    int2
  2  client_name  ascii16

component ExchangeInstrument  size=61  source="table 17"  "An instrument's codes in a liquidity pool"
   0  instrument  instrument
   6  code_group  char16+1           "Section"
  23  code        char16+1           "Ticker"
  40  code_extra  char16+1
  57  status      instrument_status

component extra_data  size=11  source="table 18"
  0  type   int2
  2  value  decn

component instrument_status  size=4  source="table 19"
  0  trading_status  TradingStatus
  1  suspend_status  int1           reserved
  2  routing_status  int1           reserved
  3  reason          int1           reserved

component t_OTCCode  size=18  class=OTCCodeEntry  source="table 20"
   0  code       ascii16  "Code for negotiated trades"
  16  market_id  int2

component Period  size=30  source="table 21"  "A trading period"
   0  start        time8m
   8  finish       time8m
  16  mode         PeriodMode
  18  currency_id  int4          "Trading currency"
  22  underlying   Underlying[]  "What one lot consists of"
  26  markets      int2[]        "Pools that are open in the period"

component transfer  size=43  class=TransferDetails  source="table 22"
   0  transfer_id    int8
   8  balance_id     int8
  16  sess_id        int4           "Clearing session"
  20  clearing_id    int4           "The clearing before the transfer"
  24  dir            Direction
  25  transfer_type  TransferType
  26  flags          TransferFlags
  34  amount         decn

component Underlying  size=15  source="table 23"
   0  balance_id  int4
   4  qty         decn
  13  flags       UnderlyingFlags

component topic_risk_param  size=20  source="table 32"
   0  type      RiskParamType
   2  reserved  decn           reserved
  11  result    decn           "The current value"

component Report_Address  size=52  source="table 59"
  0  type     GatewayType
  2  ver      int1         "Interface version"
  3  pad0     int1         reserved
  4  address  char47+1     "Host and port"
