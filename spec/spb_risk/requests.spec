message LimitRequest  msgid=501  size=67  from=client  source="table 73"  "Changes a limit"
   0  user_header  user_header
  20  balance_id   int8
  28  entity       account_entity
  49  mode         LimitMode
  50  flags        LimitFlags
  58  amount       decn            "The size of the change"

message LimitReport  msgid=601  size=102  from=server  source="table 74"  "Confirms a limit change"
   0  gate_header  gate_header
  46  balance_id   int8
  54  entity       account_entity
  75  mode         LimitMode
  76  flags        LimitFlags
  84  amount       decn            "The size of the change"
  93  amount_rest  decn            "The limit after it"

message RejectReport  msgid=201  size=91  from=server  source="table 75"  "Refuses a request"
   0  gate_header  gate_header
  46  market       int2         "The pool that refused"
  48  reason       int2         "An error code"
  50  message      char32+1
  83  extra_data0  int8         reserved

message YieldConversionRequest  msgid=514  size=36  from=client  source="table 76"  "Converts between price and yield"
   0  user_header     user_header
  20  instrument      instrument
  26  conversion_dir  ConversionDir
  27  yield_type      YieldType
  28  value           dec8
  rule instrument.market_id = 0

message YieldConversionReport  msgid=614  size=70  from=server  source="table 77"  "The converted value"
   0  gate_header     gate_header
  46  instrument      instrument
  52  conversion_dir  ConversionDir
  53  yield_type      YieldType
  54  value           dec8
  62  result          dec8

message CashExerciseRequest  msgid=522  size=68  from=client  source="table 78"  "Settles a zero-strike option in cash"
   0  user_header  user_header
  20  balance_id   int8
  28  account      account
  64  amount       int4         "Positive shrinks the position, negative grows it"

message CashExerciseReport  msgid=622  size=95  from=server  source="table 79"  "The state of a cash exercise"
   0  gate_header  gate_header
  46  balance_id   int8
  54  account      account
  90  state        ExerciseState
  91  amount       int4

message EquityConversionRequest  msgid=523  size=68  from=client  source="table 80"  "Converts a zero-strike option into its security"
   0  user_header  user_header
  20  balance_id   int8
  28  account      account
  64  amount       int4

message EquityConversionReport  msgid=623  size=95  from=server  source="table 81"  "The state of a conversion"
   0  gate_header  gate_header
  46  balance_id   int8
  54  account      account
  90  state        ExerciseState
  91  amount       int4
