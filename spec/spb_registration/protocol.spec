# Model-transcribed from the electronic documents specification of SPB Exchange's technical centre.
# A message is a file: its header lines, then its rows. docs/registration.md lists what was inferred.

protocol spb_registration  revision 21  encoding delimited  charset=cp1251  format=1  "SPB Exchange registration files"

enum Operation c1
  A  Add
  D  Delete
  U  Update
  H  Suspend
  R  Resume

enum LoginType c1
  T  MarketMaker     "For a named list of clients"
  W  Broker          "At the level of the trading member"
  D  DropCopy
  M  ClearingMember

enum EntityType c1
  C  Client
  G  ClientGroup

flags Gateways int
   0x1  Transaction
   0x2  Risk
   0x4  DropCopy
  0x10  MarketData   "Market data recovery"
  0x20  FIX

flags LoginProperties int
    0x4  NO_IP_CHECK      "The address list is ignored"
    0x8  USE_ANY_GW       "May use any gateway"
   0x10  USE_ANY_ACCOUNT  "May use every account of the member"
   0x40  LEVEL_TM         "Trading member level: may manage limits"
  0x100  LEVEL_CLIENT     "Client level"

flags LoginRights int
    0x1  M_TRADE      "May enter orders"
   0x10  LS_SETLIMIT  "May manage client limits; only the exchange sets it"
  0x200  SOR_ISMM     "May enter market maker orders"

flags TradingPeriods int
  0x1  MORNING  "May trade in the morning session"

component RequestHeader  "The first line of a request"
  1  date           date  label
  2  number         c12   label  pattern="[A-Z0-9]+"  "Capital Latin letters and digits, unique for the sender, the document type and the day"
  3  sender         c7    "The member's document exchange code"
  4  recipient      c7    default=BEXEM  "The technical centre's code"
  5  document_type  c30   role=type
  6  row_count      int   role=count
  rule recipient = BEXEM  file  "Requests go to the technical centre"
  rule sender != BEXEM  file  "The sender is your own firm"

component AnswerHeader  "The first line of an answer"
  1  date            date  optional
  2  number          c12
  3  sender          c7
  4  recipient       c7
  5  document_type   c30   role=type
  6  row_count       int   role=count
  7  accepted_count  int   optional  role=accepted  "Rows that were carried out"

# An answer echoes what was sent, right or wrong, so its fields take any text.
component RequestEcho  "The second line of an answer: the request's header and its result"
  1  date           c8
  2  number         c12
  3  sender         c7
  4  recipient      c7
  5  document_type  c30
  6  row_count      int   optional
  7  result_codes   c32   optional  role=codes  success=0
  8  result_texts   w255  optional  role=texts
