message Transfer  msgid=802  size=117  from=server  source="table 25"  "A transfer of an asset"
   0  header    header
  22  user_id   ascii16   "The login that started it"
  38  account   account
  74  transfer  transfer

message ClearingTrade  msgid=814  size=dynamic  from=server  source="table 26"  "The trades of one order in one transaction"
    0  header          header
   22  user_id         ascii16          "The login that started it"
   38  account         account
   74  instrument      instrument
   80  flags           TradeFlags
   88  price           dec8
   96  price_extra     dec8
  104  parties         otccodes
  136  amount_rest     int4             "Left of the order after these trades"
  140  comment         char23+1
  164  extra_ref       ascii12          "Another id for the order"
  176  extra1          char4+1
  181  match_id        int8             "Transaction"
  189  order_id        int8             "The trading system's id"
  197  exch_orderid    ascii20          "The liquidity pool's id"
  217  exec_market     int2             "The pool that made the trades"
  219  dir             Direction
  220  deals           deal[]
  224  clr_deals       clr_deal[]
  228  clr_repo_deals  clr_repo_deal[]
  232  transfers       transfer[]

message ExtraFeeTransfer  msgid=865  size=101  from=server  since=1.16.0  source="table 27"  "A duty or tax on a trade"
   0  header          header
  22  account         account
  58  currency_id     int8          "The currency charged"
  66  dir             Direction
  67  deal_id         int8
  75  clr_deal_id     int8
  83  order_id        int8
  91  extra_fee_type  ExtraFeeType
  92  extra_fee       decn

message PositionUpdate  msgid=851  size=dynamic  keys=entity,balance_id,extra_key  from=server  source="table 28"  "A clearing position"
    0  header            header
   22  entity            account_entity
   43  balance_id        int8
   51  extra_key         int8
   59  last_session_id   int4
   63  last_clearing_id  int4
   67  clear_amount      decn            "The position after clearing; may change in the session"
   76  amount_buy        decn            "Lots bought in this session"
   85  value_buy         decn
   94  amount_sell       decn            "Lots sold in this session"
  103  value_sell        decn
  112  last_transfer_id  int8
  120  extra_data        extra_data[]

message FundsUpdate  msgid=852  size=79  keys=entity  from=server  source="table 29"  "The state of funds"
   0  header   header
  22  entity   account_entity
  43  free     decn
  52  reserve  decn
  61  current  decn
  70  income   decn

message RiskRates  msgid=810  size=78  from=server  source="table 30"  "Margin rates"
   0  header            header
  22  balance_id        int8
  30  currency_id       int8
  38  last_session_id   int4
  42  last_clearing_id  int4
  46  time              time8m  "When the rates were set"
  54  price             dec8    "The price that they refer to"
  62  rate_down         dec8
  70  rate_up           dec8

message RiskParams  msgid=860  size=dynamic  keys=entity  from=server  source="table 31"  "Settings of the collateral check"
   0  header    header
  22  entity    account_entity
  43  reserved  int2                reserved
  45  params    topic_risk_param[]

message User  msgid=911  size=dynamic  keys=user_id  from=server  source="table 33"  "A login"
    0  header                 header
   22  user_id                ascii16
   38  type                   UserType
   40  member_id              int8
   48  main_clearing_account  ascii16      "The default account"
   64  use_any_account        YesNo
   65  client_code            ascii16      "Set for type Client"
   81  client_group           ascii16      "Set for type Group"
   97  tags                   char15+1     "Set for type Tag"
  113  clearing_account       ascii16[]
  117  otccodes               t_OTCCode[]
  121  login_flags            LoginFlags
  129  rights_flags           RightsFlags

message OTCCode  msgid=902  size=242  keys=code  from=server  source="table 34"  "A code for negotiated trades"
    0  header     header
   22  code       ascii16
   38  market_id  int2
   40  desc       char64+1   "English name"
  105  desc_ru    char128+1  "Russian name"
  234  member_id  int8

message ClearingAccount  msgid=903  size=dynamic  keys=code,clearing_member_id  from=server  source="table 35"  "A clearing account"
    0  header                header
   22  code                  ascii16
   38  clearing_member_id    int8
   46  desc                  char64+1           "English name"
  111  desc_ru               char128+1          "Russian name"
  240  is_principal          YesNo              "No for a virtual account"
  241  parent_clear_account  ascii16            "Set for a virtual account"
  257  is_trusted_asset      YesNo              "Held in trust"
  258  is_own_asset          YesNo              "The member's own, not its clients'"
  259  trade_member_id       int8
  267  default_client        ascii16            "Client code for trades that settle a default"
  283  default_client_extra  ascii16
  299  segredation_type      SegregationType    until=1.15.1
  299  segregation_type      SegregationType    since=1.15.2
  301  exchange_accounts     ExchangeAccount[]

message Member  msgid=904  size=259  keys=member_id  from=server  source="table 36"  "A trading or clearing member"
    0  header       header
   22  member_id    int8
   30  member_code  char32+1
   63  member_type  MemberType
   65  name         char64+1    "English name"
  130  name_ru      char128+1   "Russian name"

message Client  msgid=905  size=dynamic  keys=code,trade_member_id  from=server  source="table 37"  "A client code"
    0  header                         header
   22  code                           ascii16
   38  trade_member_id                int8
   46  name                           char64+1          "English name"
  111  name_ru                        char128+1         "Russian name"
  240  is_trust_asset                 YesNo             "Held in trust"
  241  is_own_asset                   YesNo             "The member's own code"
  242  has_client_group               YesNo
  243  client_group_id                ascii16
  259  exchange_clients               ExchangeClient[]
  263  tag                            char15+1[]        "The named lists that it is in"
  267  individual_investment_account  YesNo
  268  categoryProhibition            Category          since=1.15.0  "What the client may not trade"

message ClientGroup  msgid=906  size=dynamic  keys=code,trade_member_id  from=server  source="table 38"  "A group of client codes"
    0  header            header
   22  code              ascii16
   38  trade_member_id   int8
   46  name              char64+1    "English name"
  111  name_ru           char128+1   "Russian name"
  240  is_trusted_asset  YesNo       "Held in trust"
  241  is_own_asset      YesNo       "The member's own codes"
  242  tag               char15+1[]  "The named lists that it is in"

message Currency  msgid=931  size=278  keys=balance_id  from=server  source="table 39"  "A currency"
    0  header      header
   22  balance_id  int4
   26  code        char32+1
   59  desc        char64+1   "English name"
  124  desc_ru     char128+1  "Russian name"
  253  section     char8+1
  262  min_volume  dec8
  270  cfi_code    char6+1
  277  is_test     IsTest

message CurrencyRate  msgid=974  size=dynamic  keys=rate_id  from=server  source="table 40"  "A cross rate"
   0  header            header
  22  rate_id           int4
  26  name              char[]     "The pair"
  30  base_currency_id  int4
  34  currency_id       int4
  38  rate              dec8
  46  flags             RateFlags

message Issue  msgid=932  size=486  keys=balance_id  from=server  source="table 41"  "An issue of shares"
    0  header               header
   22  balance_id           int4
   26  code                 char32+1   "Ticker"
   59  desc                 char64+1   "English name"
  124  desc_ru              char128+1  "Russian name"
  253  section              char8+1
  262  min_volume           dec8       "Smallest lot"
  270  isin                 char32+1
  303  cfi_code             char6+1
  310  reg_num              char32+1   "Registration number"
  343  issuer_name          char64+1
  408  issuer_country       char8+1
  417  face_value           dec8
  425  face_value_currency  char8+1
  434  total_amount         decn       "Size of the issue"
  443  security_type        IssueType
  444  issue_date           time8m
  452  quotation_list       char32+1
  485  is_test              IsTest

message Spot  msgid=933  size=293  keys=balance_id  from=server  source="table 42"  "A spot obligation"
    0  header            header
   22  balance_id        int4
   26  code              char32+1
   59  desc              char64+1   "English name"
  124  desc_ru           char128+1  "Russian name"
  253  section           char8+1
  262  lot               int8       "Units of the underlying"
  270  date_exec         time8m     "Settlement date"
  278  shift             int2       "Working days until settlement"
  280  underlying_id     int4
  284  accrued_interest  dec8       "Accrued coupon on the delivery day"
  292  is_test           IsTest

message OptionSeries  msgid=980  size=301  keys=series_id  from=server  source="table 43"  "A series of options"
    0  header         header
   22  series_id      int4
   26  code           char32+1
   59  desc           char64+1    "English name"
  124  desc_ru        char128+1   "Russian name"
  253  section        char8+1
  262  lot            dec8        "Units of the underlying"
  270  date_exec      time8m      "Exercise date"
  278  date_expire    time8m
  286  underlying_id  int4
  290  exec_type      ExecType
  291  exec_style     ExecStyle
  292  series_type    SeriesType
  293  strike_step    dec8

message Option  msgid=981  size=276  keys=balance_id  from=server  source="table 44"  "An option"
    0  header       header
   22  balance_id   int4
   26  series_id    int4
   30  code         char32+1
   63  desc         char64+1    "English name"
  128  desc_ru      char128+1   "Russian name"
  257  section      char8+1
  266  strike       dec2
  274  option_type  OptionType
  275  is_test      IsTest

message Bond  msgid=935  size=dynamic  keys=balance_id  from=server  source="table 45"  "A bond"
    0  header               header
   22  balance_id           int4
   26  code                 char32+1
   59  desc                 char64+1          "English name"
  124  desc_ru              char128+1         "Russian name"
  253  section              char8+1
  262  min_volume           dec8              "Smallest lot"
  270  isin                 char32+1
  303  cfi_code             char6+1
  310  date_maturity        time8m
  318  coupon_payment       coupon_payment[]
  322  reg_num              char32+1          "Registration number"
  355  issuer_name          char64+1
  420  issuer_country       char8+1
  429  face_value           dec8
  437  face_value_currency  char8+1
  446  issue_amount         decn              "Size of the issue"
  455  security_type        BondType
  456  issue_date           time8m
  464  quotation_list       char32+1
  497  is_test              IsTest

message BondAccruedInterest  msgid=937  size=dynamic  keys=balance_id  from=server  source="table 46"  "A bond's accrued coupon by date"
   0  header            header
  22  balance_id        int4
  26  accrued_interest  coupon_payment[]

message TradeModes  msgid=942  size=222  keys=trade_mode_id  from=server  source="table 47"  "A trading mode"
    0  header            header
   22  trade_mode_id     int2
   24  name              char64+1   "English name"
   89  name_ru           char128+1  "Russian name"
  218  is_address        YesNo      "Negotiated trading"
  219  is_multileg       YesNo
  220  is_ext_close      YesNo      "Has a closing auction"
  221  over_the_counter  YesNo

message Market  msgid=936  size=220  keys=market_id  from=server  source="table 48"  "A liquidity pool"
   0  header     header
  22  market_id  int4
  26  desc       char64+1   "English name"
  91  desc_ru    char128+1  "Russian name"

message Instrument  msgid=973  size=dynamic  keys=instrument_id  from=server  source="table 49"  "A traded instrument"
    0  header               header
   22  instrument_id        int4
   26  symbol               char32+1
   59  desc                 char64+1              "English name"
  124  desc_ru              char128+1             "Russian name"
  253  status               instrument_status
  257  type                 InstrumentType
  261  auction_dir          AuctionDir
  262  price_increment      dec8                  "Tick"
  270  step_price           dec8                  "Value of a tick"
  278  legs_count           int2
  280  trade_mode_id        int2
  282  scalping_type        ScalpingType
  284  fee_schema           FeeSchema
  285  fee_rate             dec8[]                "Minimum, pre-delivery, taker, maker, precision"
  289  curr_price           char16+1              "Price currency"
  306  periods              Period[]
  310  exchange_instrument  ExchangeInstrument[]
  314  limit_up             dec8
  322  limit_down           dec8
  330  is_test              IsTest
  331  te_id                int2                  "Matching engine"
  333  be_mode              BestExecutionMode
  334  borrowing_status     Borrowing
  335  category             Category              since=1.15.0

message TradingInstrumentStatus  msgid=2031  size=96  keys=instrument  from=server  source="table 51"  "A change of trading status"
   0  header          header
  22  instrument      instrument
  28  trading_status  TradingStatus
  29  reserved        char2+1        reserved
  32  comment         char63+1

message TradingInstrumentLimits  msgid=2032  size=42  keys=instrument_id  from=server  source="table 52"  "A change of price limits"
   0  header         header
  22  instrument_id  int4
  26  limit_up       dec8
  34  limit_down     dec8

message BorrowingStatus  msgid=2033  size=27  keys=instrument_id  from=server  source="table 53"  "A change in whether an instrument can be sold short"
   0  header            header
  22  instrument_id     int4
  26  borrowing_status  Borrowing

message SysProperties  msgid=864  size=dynamic  keys=key  from=server  source="table 54"  "A system parameter"
   0  header  header
  22  key     int4    "1: when Day, IOC and FOK orders stop; 2: when the morning session ends"
  26  data    char[]  "HH:MM:SS in UTC for both keys"

message VarMargin  msgid=830  size=93  keys=account,balance_instrument_id  from=server  source="table 56"  "Realised variation margin"
   0  header                 header
  22  account                account
  58  balance_instrument_id  int8
  66  pos                    decn     "Position"
  75  realized_vm            decn     "Result in the asset's currency"
  84  account_price          decn     "Book price"
