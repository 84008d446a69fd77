component LoginRegisterRow
   1  login       c15              title="Имя логина"  optional  "Assigned by the exchange"
   2  operation   Operation        title="Тип операции"
   3  password    c8               title="Пароль"  optional  secret
   4  reserved1   c32              optional
   5  login_type  LoginType        title="Тип логина"  required if operation = Add
   6  gateways    Gateways         title="Тип используемых шлюзов"  required if operation = Add
   7  addresses   c256             title="Список разрешенных IP-адресов"  optional  format=addresses  "Allowed IP addresses, with commas between"
   8  reserved2   c256             optional
   9  properties  LoginProperties  title="Свойства логина"  optional
  10  rights      LoginRights      title="Права логина"  required if operation in (Add, Update)
  11  software    c128             title="Информация о торговом программном обеспечении"  required if operation in (Add, Update)  "The certified trading program"
  12  reserved3   c12              optional
  13  entity      c12              title="Код связанной сущности"  required if login_type = MarketMaker and operation = Add  "The named list of a market maker's login"
  14  periods     TradingPeriods   title="Периоды торгов"  optional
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
  rule addresses required or properties has NO_IP_CHECK if operation in (Add, Update)  "List the allowed addresses, or add NO_IP_CHECK to the properties"
  rule rights lacks LS_SETLIMIT  "Only the exchange sets this right"
  rule rights lacks SOR_ISMM if login_type = Broker  "Only a market maker's login has this right"
  rule gateways has DropCopy and gateways only (DropCopy, FIX) if login_type = DropCopy  "A Drop Copy login takes the gateway DropCopy, and may add only FIX"
  rule properties only (NO_IP_CHECK) if login_type = DropCopy  "A Drop Copy login has no property but NO_IP_CHECK"
  rule gateways has Risk if login_type = ClearingMember
  rule rights = 0 if login_type in (DropCopy, ClearingMember)  "This type of login cannot trade, so write 0"
  rule login_type != ClearingMember  file  "A clearing member's login is requested only in Word or on paper"
  rule properties lacks LEVEL_CLIENT if login_type = Broker  file  "A broker's login is at the member's level"
  rule entity absent if login_type in (Broker, DropCopy)  file  "Only a market maker's login has a named list"

message LOGIN_REGISTER  prefix=LOGIN_REGISTER_  from=client  "Registers, changes, suspends or deletes a login"
  -  header  RequestHeader
  -  rows    LoginRegisterRow[]

component LoginAccountRow
  1  login      c15        title="Имя логина"
  2  operation  Operation  title="Тип операции"  values=Add,Delete
  3  account    c12        title="Код ТКС"  "A trading and clearing account"
  rule account at-most 32 if operation = Add  per=login  "A login has at most 32 accounts"

message LOGIN_ACCOUNT  prefix=LOGIN_ACCOUNT_  from=client  "Ties clearing accounts to a login"
  -  header  RequestHeader
  -  rows    LoginAccountRow[]

component OtcCodeRegisterRow
  1  operation       Operation  title="Тип операции"  values=Add,Update,Delete
  2  code            c12        title="Код для заключения адресных сделок"
  3  market          c12        title="Код площадки"  default=1000  "1000 for SPB Exchange"
  4  description     c255       title="Описание кода на английском языке"  optional  "In English"
  5  description_ru  w255       title="Описание кода на русском языке"  optional  "In Russian"
  rule market = 1000  file  "The code must be that of SPB Exchange"

message OTCCODE_REGISTER  prefix=OTCCODE_REGISTER_  from=client  "Registers a code for negotiated trades"
  -  header  RequestHeader
  -  rows    OtcCodeRegisterRow[]

component LoginOtcCodeRow
  1  login      c15        title="Имя логина"
  2  operation  Operation  title="Тип операции"  values=Add,Delete
  3  code       c12        title="Код для заключения адресных сделок"
  4  market     c12        title="Код площадки"  default=1000  "1000 for SPB Exchange"
  rule market = 1000  file  "The code must be that of SPB Exchange"

message LOGIN_OTCCODE  prefix=LOGIN_OTCCODE_  from=client  "Ties a code for negotiated trades to a login"
  -  header  RequestHeader
  -  rows    LoginOtcCodeRow[]

component LoginDcLoginRow
  1  drop_copy_login  c15        title="Имя Drop-Copy-логина"
  2  operation        Operation  title="Тип операции"  values=Add,Delete
  3  login            c15        title="Имя логина"

message LOGIN_DCLOGIN  prefix=LOGIN_DCLOGIN_  from=client  "Ties a login to a Drop Copy login"
  -  header  RequestHeader
  -  rows    LoginDcLoginRow[]

component GroupRegisterRow
  1  group       c12        title="Код группы клиентов"  "The member chooses it"
  2  operation   Operation  title="Тип операции"  values=Add,Delete
  3  reserved    c12        optional
  4  member      c12        title="Код участника торгов"
  5  owner       c16        title="Идентификатор владельца группы","ИНН"  digits=10,12  optional  "Tax number, if the owner is not the member"
  6  group_type  c1         title="Тип группы"  optional
  rule group_type absent
  rule reserved absent  file
  rule group at-most 30 if operation = Add  per=member  "A member has at most 30 groups"

message GROUP_REGISTER  prefix=GROUP_REGISTER_  from=client  "Registers a group of clients"
  -  header  RequestHeader
  -  rows    GroupRegisterRow[]

component GroupClientRow
  1  group      c12        title="Код группы клиентов"
  2  operation  Operation  title="Тип операции"  values=Add,Delete
  3  client     c12        title="Код клиента"  "The client's short code"
  rule group at-most 1  per=client  "A client may be in one group only, and is never moved to another"

message GROUP_CLIENT  prefix=GROUP_CLIENT_  from=client  "Adds clients to a group, or removes them"
  -  header  RequestHeader
  -  rows    GroupClientRow[]

component TagRegisterRow
  1  tag          c12        title="Код именованного списка"
  2  operation    Operation   title="Тип операции"  values=Add,Delete
  3  entity_type  EntityType  title="Тип включаемой сущности"
  4  entity       c12         title="Код включаемой сущности"  "A client or a group"

message TAG_REGISTER  prefix=TAG_REGISTER_  from=client  "Registers a named list of clients"
  -  header  RequestHeader
  -  rows    TagRegisterRow[]
