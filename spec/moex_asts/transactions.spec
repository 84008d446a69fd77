# A field that is left out is sent as spaces.

message ORDER  from=client  "Place an order"
   0  ACCOUNT              char12                "The trading account"
   1  BUYSELL              TBuySell
   2  MKTLIMIT             TMktLimit
   3  SPLITFLAG            TSplitFlag
   4  IMMCANCEL            TImmCancel
   5  PRICEYIELDENTERTYPE  TPriceEntryType
   6  MMORDER              TMMOrder
   7  ACTIVATIONTYPE       TOrderActivationType
   8  LIQUIDITYTYPE        TExtIntType
   9  COMPLIANCEID         char1                 "How the order arose, for the regulator"
  10  SECBOARD             char4                 role=board  "The board, such as TQBR"
  11  SECCODE              char12                role=security  "The security's code, such as SBER"
  12  PRICE                float17               role=price  "Left out of a market order"
  13  QUANTITY             integer16             required  min=0  "In lots"
  14  HIDDEN               integer16             min=0  "An iceberg's lots that the book does not show"
  15  BROKERREF            char20                "The sender's own text"
  16  ORDERVALUE           fixed16.2             min=0  "An amount of money to trade"
  17  EXTREF               char12                "The sender's own reference, which orders and trades repeat"
  18  ACTIVATIONTIME       time                  "When a delayed order starts to work"
  19  CLIENTCODE           char12                "The broker's code for its client"
  20  TRDACCFIRMID         char12                "The firm that ACCOUNT belongs to"
  rule ACCOUNT required
  rule BUYSELL required
  rule MKTLIMIT required
  rule SECBOARD required
  rule SECCODE required
  rule PRICE required if MKTLIMIT = L
  rule PRICE absent if MKTLIMIT = M

message ORDER_AMEND  from=client  "Replace a resting order with a new one. Each half has its own reply"
   0  ORDERNO             integer12  "The order to replace"
   1  ACCOUNT             char12     "The trading account"
   2  BUYSELL             TBuySell
   3  SECBOARD            char4      role=board  "The board, such as TQBR"
   4  SECCODE             char12     role=security  "The security's code, such as SBER"
   5  CLIENTCODE          char12     "The broker's code for its client"
   6  PRICE               float17    role=price
   7  QUANTITY            integer16  min=0  "In lots"
   8  BROKERREF           char20     "The sender's own text"
   9  EXTREF              char12     "The sender's own reference, which orders and trades repeat"
  10  CANCELORIGONREJECT  TYesNo     "Whether the old order goes even if the new one is refused"
  11  COMPLIANCEID        char1      "How the order arose, for the regulator"
  rule ORDERNO required

message WD_ORDER_BY_NUMBER  from=client  "Cancel one order"
  0  ORDERNO  integer12  "The order's number"
  rule ORDERNO required

message WD_ORDERS  from=client  "Cancel every resting order that fits all the given fields"
  0  BUYSELL     TWBuySell
  1  ACCOUNT     char12     "The trading account"
  2  SECBOARD    char4      role=board  "The board, such as TQBR"
  3  SECCODE     char12     role=security  "The security's code, such as SBER"
  4  TRADERID    char12     "Who placed them"
  5  FIRMID      char12     "The firm's code"
  6  EXTREF      char12     "The reference that they were sent with"
  7  CLIENTCODE  char12     "The broker's code for its client"
  rule together (SECBOARD, SECCODE)

message CHANGE_PASSWORD  from=client  "Give the user a new password"
  0  CURRENTPW  char10  secret  "The password in use"
  1  NEWPW      char10  secret  "The one to take its place"
  rule NEWPW required

message CHANGE_LANGUAGE  from=client  "Choose the language of replies"
  0  LANGUAGEID  TLanguage
  rule LANGUAGEID required

message USER_HEARTBEAT  from=client  "Show that the program is alive, once a second at most"

message CODMODE_SWITCH  from=client  "Turn cancel on disconnect on if it is off, or off if it is on"
