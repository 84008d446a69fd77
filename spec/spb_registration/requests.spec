component LoginRegisterRow
   1  login       c15              optional  "Assigned by the exchange"
   2  operation   Operation
   3  password    c8               optional  secret
   4  reserved1   c32              optional
   5  login_type  LoginType        required if operation = Add
   6  gateways    Gateways         required if operation = Add
   7  addresses   c256             optional  format=addresses  "Allowed IP addresses, with commas between"
   8  reserved2   c256             optional
   9  properties  LoginProperties  optional
  10  rights      LoginRights      required if operation in (Add, Update)
  11  software    c128             required if operation in (Add, Update)  "The certified trading program"
  12  reserved3   c12              optional
  13  entity      c12              required if login_type = MarketMaker and operation = Add  "The named list of a market maker's login"
  14  periods     TradingPeriods   optional
  rule login absent if operation = Add  "The exchange assigns the name"
  rule login required if operation != Add
  rule password absent if operation != Update  "The exchange assigns the first password"
  rule reserved1 absent
  rule reserved2 absent
  rule reserved3 absent
  rule login_type absent if operation in (Delete, Suspend, Resume)
  rule gateways absent if operation in (Delete, Suspend, Resume)
  rule addresses absent if operation in (Delete, Suspend, Resume)
  rule properties absent if operation in (Delete, Suspend, Resume)
  rule rights absent if operation in (Delete, Suspend, Resume)
  rule software absent if operation in (Delete, Suspend, Resume)
  rule entity absent if operation in (Delete, Suspend, Resume)
  rule periods absent if operation in (Delete, Suspend, Resume)
  rule gateways exclusive (Transaction, FIX)  "A login uses the binary or the FIX trading gateway, not both"
  rule addresses required or properties has NO_IP_CHECK if operation in (Add, Update)
  rule rights lacks LS_SETLIMIT  "Only the exchange sets this right"
  rule rights lacks SOR_ISMM if login_type = Broker
  rule gateways has DropCopy and gateways only (DropCopy, FIX) if login_type = DropCopy
  rule properties only (NO_IP_CHECK) if login_type = DropCopy
  rule gateways has Risk if login_type = ClearingMember
  rule rights = 0 if login_type in (DropCopy, ClearingMember)

message LOGIN_REGISTER  prefix=LOGIN_REGISTER_  from=client  "Registers, changes, suspends or deletes a login"
  -  header  RequestHeader
  -  rows    LoginRegisterRow[]

component LoginAccountRow
  1  login      c15
  2  operation  Operation  values=Add,Delete
  3  account    c12        "A login has at most 32"

message LOGIN_ACCOUNT  prefix=LOGIN_ACCOUNT_  from=client  "Ties clearing accounts to a login"
  -  header  RequestHeader
  -  rows    LoginAccountRow[]

component OtcCodeRegisterRow
  1  operation       Operation  values=Add,Update,Delete
  2  code            c12
  3  market          c12        "1000 for SPB Exchange"
  4  description     c255       optional  "In English"
  5  description_ru  w255       optional  "In Russian"

message OTCCODE_REGISTER  prefix=OTCCODE_REGISTER_  from=client  "Registers a code for negotiated trades"
  -  header  RequestHeader
  -  rows    OtcCodeRegisterRow[]

component LoginOtcCodeRow
  1  login      c15
  2  operation  Operation  values=Add,Delete
  3  code       c12
  4  market     c12        "1000 for SPB Exchange"

message LOGIN_OTCCODE  prefix=LOGIN_OTCCODE_  from=client  "Ties a code for negotiated trades to a login"
  -  header  RequestHeader
  -  rows    LoginOtcCodeRow[]

component LoginDcLoginRow
  1  drop_copy_login  c15
  2  operation        Operation  values=Add,Delete
  3  login            c15

message LOGIN_DCLOGIN  prefix=LOGIN_DCLOGIN_  from=client  "Ties a login to a Drop Copy login"
  -  header  RequestHeader
  -  rows    LoginDcLoginRow[]

component GroupRegisterRow
  1  group       c12        "A member has at most 30"
  2  operation   Operation  values=Add,Delete
  3  reserved    c12        optional
  4  member      c12
  5  owner       c16        optional  "Tax number, if the owner is not the member"
  6  group_type  c1         optional
  rule group_type absent

message GROUP_REGISTER  prefix=GROUP_REGISTER_  from=client  "Registers a group of clients"
  -  header  RequestHeader
  -  rows    GroupRegisterRow[]

component GroupClientRow
  1  group      c12
  2  operation  Operation  values=Add,Delete
  3  client     c12

message GROUP_CLIENT  prefix=GROUP_CLIENT_  from=client  "Adds clients to a group, or removes them"
  -  header  RequestHeader
  -  rows    GroupClientRow[]

component TagRegisterRow
  1  tag          c12
  2  operation    Operation   values=Add,Delete
  3  entity_type  EntityType
  4  entity       c12         "A client or a group"

message TAG_REGISTER  prefix=TAG_REGISTER_  from=client  "Registers a named list of clients"
  -  header  RequestHeader
  -  rows    TagRegisterRow[]
