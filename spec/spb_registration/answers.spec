component LoginRegisterResult
   1  login         c15              optional
   2  operation     Operation
   3  password      c128             optional  secret  "Given once, when the login is added"
   4  reserved1     c32              optional
   5  login_type    LoginType        optional
   6  gateways      Gateways         optional
   7  addresses     c256             optional
   8  reserved2     c256             optional
   9  properties    LoginProperties  optional
  10  rights        LoginRights      optional
  11  software      c128             optional
  12  reserved3     c12              optional
  13  entity        c12              optional
  14  result_codes  c32              role=codes  success=0
  15  result_texts  w255             optional  role=texts

message ANSWER_LOGIN_REGISTER  prefix=ANSWER_LOGIN_REGISTER_  from=server  "The answer to LOGIN_REGISTER"
  -  header   AnswerHeader
  -  request  RequestEcho
  -  rows     LoginRegisterResult[]

component LoginAccountResult
  1  login         c15
  2  operation     Operation
  3  account       c12
  4  result_codes  c32        role=codes  success=0
  5  result_texts  w255       optional  role=texts

message ANSWER_LOGIN_ACCOUNT  prefix=ANSWER_LOGIN_ACCOUNT_  from=server  "The answer to LOGIN_ACCOUNT"
  -  header   AnswerHeader
  -  request  RequestEcho
  -  rows     LoginAccountResult[]

component OtcCodeRegisterResult
  1  operation       Operation
  2  code            c12
  3  market          c12
  4  description     c255       optional
  5  description_ru  w255       optional
  6  result_codes    c32        role=codes  success=0
  7  result_texts    w255       optional  role=texts

message ANSWER_OTCCODE_REGISTER  prefix=ANSWER_OTCCODE_REGISTER_  from=server  "The answer to OTCCODE_REGISTER"
  -  header   AnswerHeader
  -  request  RequestEcho
  -  rows     OtcCodeRegisterResult[]

component LoginOtcCodeResult
  1  login         c15
  2  operation     Operation
  3  code          c12
  4  market        c12
  5  result_codes  c32        role=codes  success=0
  6  result_texts  w255       optional  role=texts

message ANSWER_LOGIN_OTCCODE  prefix=ANSWER_LOGIN_OTCCODE_  from=server  "The answer to LOGIN_OTCCODE"
  -  header   AnswerHeader
  -  request  RequestEcho
  -  rows     LoginOtcCodeResult[]

component LoginDcLoginResult
  1  drop_copy_login  c15
  2  operation        Operation
  3  login            c15
  4  result_codes     c32        role=codes  success=0
  5  result_texts     w255       optional  role=texts

message ANSWER_LOGIN_DCLOGIN  prefix=ANSWER_LOGIN_DCLOGIN_  from=server  "The answer to LOGIN_DCLOGIN"
  -  header   AnswerHeader
  -  request  RequestEcho
  -  rows     LoginDcLoginResult[]

component GroupRegisterResult
  1  group         c12
  2  operation     Operation
  3  reserved      c12        optional
  4  member        c12
  5  owner         c16        optional
  6  group_type    c1         optional
  7  result_codes  c32        role=codes  success=0
  8  result_texts  w255       optional  role=texts

message ANSWER_GROUP_REGISTER  prefix=ANSWER_GROUP_REGISTER_  from=server  "The answer to GROUP_REGISTER"
  -  header   AnswerHeader
  -  request  RequestEcho
  -  rows     GroupRegisterResult[]

component GroupClientResult
  1  group         c12
  2  operation     Operation
  3  client        c12
  4  result_codes  c32        role=codes  success=0
  5  result_texts  w255       optional  role=texts

message ANSWER_GROUP_CLIENT  prefix=ANSWER_GROUP_CLIENT_  from=server  "The answer to GROUP_CLIENT"
  -  header   AnswerHeader
  -  request  RequestEcho
  -  rows     GroupClientResult[]

component TagRegisterResult
  1  tag           c12
  2  operation     Operation
  3  entity_type   EntityType
  4  entity        c12
  5  result_codes  c32         role=codes  success=0
  6  result_texts  w255        optional  role=texts

message ANSWER_TAG_REGISTER  prefix=ANSWER_TAG_REGISTER_  from=server  "The answer to TAG_REGISTER"
  -  header   AnswerHeader
  -  request  RequestEcho
  -  rows     TagRegisterResult[]

# Which of its cells is which, and which is a password, cannot be told.
component UnknownResult
  1  result_codes  c32   role=codes  success=0
  2  result_texts  w255  optional  role=texts

message ANSWER_UNKNOWN  prefix=ANSWER_UNKNOWN_  from=server  "The answer to a request of any other type"
  -  header   AnswerHeader
  -  request  RequestEcho
  -  rows     UnknownResult[]
