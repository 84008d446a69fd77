# A table lists every field, since a whole row has them all. Times are HHMMSS, in Moscow.

message SECURITIES  updates=merge  keys=SECBOARD,SECCODE  "Each security on each board: its terms, and the day's prices"
    0  SECBOARD                       char4            role=board  "The board, such as TQBR"
    1  SECCODE                        char12           role=security  "The security's code, such as SBER"
    2  SECNAME                        char30           "The full name"
    3  REMARKS                        char8
    4  SHORTNAME                      char10           "The name for a screen"
    5  STATUS                         TSecStatus
    6  TRADINGSTATUS                  TTradingStatus
    7  MARKETCODE                     char4            "The market's code"
    8  INSTRID                        char4            "The group that it belongs to"
    9  LOTSIZE                        integer8         "Securities in one lot"
   10  MINSTEP                        float17          "Every price is a multiple of this"
   11  FACEVALUE                      float17          "The nominal value of one security"
   12  FACEUNIT                       char4            "The currency of FACEVALUE"
   13  PREVDATE                       date             "The previous trading day"
   14  PREVPRICE                      float17          "The previous day's last price"
   15  DECIMALS                       integer2         role=decimals  "How many decimals its prices have"
   16  YIELD                          fixed9.2         "What a bond yields at the price, in percent"
   17  ACCRUEDINT                     float17          "Coupon interest earned so far"
   18  PRIMARYDIST                    TYesNo
   19  MATDATE                        date             "When a bond is repaid"
   20  COUPONVALUE                    fixed13.2        "What the next coupon pays"
   21  COUPONPERIOD                   integer4         "Days between coupons"
   22  NEXTCOUPON                     date             "When the next coupon is paid"
   23  ISSUESIZE                      integer16        "How many were issued"
   24  PREVWAPRICE                    float17          "The previous day's average price, weighted by volume"
   25  YIELDATPREVWAPRICE             fixed9.2
   26  REPO2PRICE                     float17
   27  CURRENCYID                     char4            "The currency that it settles in"
   28  BUYBACKPRICE                   float17
   29  BUYBACKDATE                    date
   30  AGENTID                        char12
   31  QUOTEBASIS                     TQuoteBasis
   32  ISIN                           char12
   33  LATNAME                        char30           "The name in Latin letters"
   34  REGNUMBER                      char30
   35  PREVLEGALCLOSEPRICE            float17          "The previous day's official close"
   36  PREVADMITTEDQUOTE              float17
   37  SECTYPE                        char1
   38  ACTIVATIONDATE                 date
   39  PREVLOTSIZE                    integer8
   40  LOTSIZECHANGEDATE              date
   41  ORIGINTRADINGSTATUS            TTradingStatus
   42  ISSUESIZEPLACED                integer16
   43  ASSET                          char12
   44  LISTLEVEL                      integer1         "The tier of the exchange's list"
   45  COMMENTS                       char128
   46  DIVIDENDVALUE                  float17
   47  DIVIDENDDATE                   date
   48  SUBORDBOND                     TYesNo
   49  LOTDIVIDER                     integer8
   50  GCPOOLID                       char12
   51  HIGHRISK                       TYesNo
   52  QINVESTOR                      TQInvestor       "Who may buy it"
   53  COUPONSTARTDATE                date
   54  COMPLEXPRODUCT                 integer10
   55  RECORD_DATE_CALC               date
   56  ACTION_DATE_CALC               date
   57  STRATEGIC                      TYesNo
   58  VARIABLEFACEVALUE              TYesNo
   59  CALLOPTIONDATE                 date
   60  ZSPREADATPREVWAPRICE           fixed9.2
   61  BONDTYPE                       integer2
   62  BONDSUBTYPE                    integer2
   63  BID                            float17          "The best price to buy at now"
   64  BIDDEPTH                       integer16        "Lots at BID"
   65  BIDDEPTHT                      integer16        "Lots in all buy orders"
   66  NUMBIDS                        integer6         "How many buy orders rest"
   67  OFFER                          float17          "The best price to sell at now"
   68  OFFERDEPTH                     integer16        "Lots at OFFER"
   69  OFFERDEPTHT                    integer16        "Lots in all sell orders"
   70  NUMOFFERS                      integer6         "How many sell orders rest"
   71  OPEN                           float17          "The price of the day's first trade"
   72  HIGH                           float17          "The day's highest trade price"
   73  LOW                            float17          "The day's lowest trade price"
   74  LAST                           float17          "The latest trade's price"
   75  CHANGE                         float17
   76  QTY                            integer16        "The latest trade's lots"
   77  TIME                           time             "When the latest trade was"
   78  VOLTODAY                       float17          "Securities traded today"
   79  VALTODAY                       integer16        "Money traded today"
   80  VALUE                          fixed16.2        "The latest trade's amount of money"
   81  WAPRICE                        float17          "Today's average price, weighted by volume"
   82  HIGHBID                        float17          "The day's highest bid"
   83  LOWOFFER                       float17          "The day's lowest offer"
   84  NUMTRADES                      integer9         "How many trades there were today"
   85  YIELDATWAPRICE                 fixed9.2
   86  PRICEMINUSPREVWAPRICE          float17
   87  CLOSEPRICE                     float17
   88  CLOSEYIELD                     fixed9.2
   89  LASTBID                        float17
   90  LASTOFFER                      float17
   91  LASTSETTLECODE                 char12
   92  BASEPRICE                      float17
   93  MARKETPRICE                    float17
   94  MARKETPRICETODAY               float17
   95  DURATION                       fixed7.2
   96  SETTLECODE                     char12           "Says when and how it settles"
   97  LOPENPRICE                     float17
   98  LCURRENTPRICE                  float17
   99  LCLOSEPRICE                    float17          "The official close"
  100  MARKETPRICE2                   float17
  101  ADMITTEDQUOTE                  float17
  102  OPENPERIODPRICE                float17
  103  COUNTERPRICE                   float17
  104  MIN_CURR_LAST                  float17
  105  MIN_CURR_LAST_TIME             time
  106  CLOSING_AUCTION_PRICE          float17
  107  CLOSING_AUCTION_VOLUME         integer16
  108  DPVALINDICATORBUY              TDPValIndicator
  109  DPVALINDICATORSELL             TDPValIndicator
  110  SETTLEDATE1                    date
  111  NFAPRICE                       float17
  112  SETTLEDATE2                    date
  113  TRADINGSESSION                 char1
  114  EVENINGSESSION                 TYesNo           "Whether it trades in the evening"
  115  PRICEMINUSPREVLEGALCLOSEPRICE  float17
  116  MORNINGSESSION                 TYesNo           "Whether it trades in the early morning"
  117  PMLUPPERLIMIT                  float17          "The highest price that is allowed now"
  118  PMLLOWERLIMIT                  float17          "The lowest price that is allowed now"
  119  CALLOPTIONYIELD                fixed9.2
  120  CALLOPTIONDURATION             fixed7.2
  121  WEEKENDSESSION                 TYesNo           "Whether it trades at weekends"
  122  MAINSESSIONWAPRICE             float17
  123  ZSPREAD                        fixed9.2
  124  ZSPREADATWAPRICE               fixed9.2
  125  CALLOPTIONZSPREAD              fixed9.2

message SECURITIES.input  from=client  "Leave a field out to get every market, or every board"
  0  MARKETID  char4  "The market's code"
  1  BOARDID   char4  "The board's code"

message BOARDS  updates=merge  keys=BOARDID  "The boards, each a way of trading with rules of its own"
  0  BOARDID    char4    "The board's code"
  1  BOARDNAME  char30   "The board's name"
  2  STATUS     TStatus
  3  CURRCODE   char4
  4  MARKETID   char4    "The market's code"
  5  LATNAME    char30   "The name in Latin letters"
  6  BENCHMARK  char12

message TRDACC  updates=merge  keys=TRDACCID,FIRMID  "The firm's trading accounts"
   0  TRDACCID         char12         "The account, as ORDER takes it"
   1  TYPE             TDepAccType
   2  FIRMID           char12         "The firm's code"
   3  DESCRIPTION      char30
   4  BANKACCID        char12         "The account for money"
   5  STATUS           TTrdAccStatus
   6  DEPACCID         char12         "The account for securities"
   7  TRDACCTYPE       char1
   8  FIRMUSE          char1
   9  MAINTRDACCID     char12
  10  BANKIDT0         char12
  11  BANKIDTPLUS      char12
  12  DEPUNITID        char17
  13  GCPLINKTRDACCID  char12
  14  EXTUID           char12
  15  EXTSECREQUEST    TYesNo
  16  ENABLEGTTORDER   TYesNo

message EXT_ORDERBOOK  updates=book  keys=SECBOARD,SECCODE,BUYSELL,PRICE,ACTIVATIONTIME  "Order books: the lots on offer at each price"
   0  SECBOARD           char4      role=board  "The board, such as TQBR"
   1  SECCODE            char12     role=security  "The security's code, such as SBER"
   2  BUYSELL            TBuySell
   3  PRICE              float17
   4  ACTIVATIONTIME     time       "When a delayed order starts to work"
   5  QUANTITY           integer16  "In lots"
   6  YIELD              fixed9.2   "What a bond yields at the price, in percent"
   7  REPOVALUE          fixed16.2
   8  CALLOPTIONYIELD    fixed9.2
   9  ZSPREAD            fixed9.2
  10  CALLOPTIONZSPREAD  fixed9.2

message EXT_ORDERBOOK.input  from=client  "Leave board and security out to get every book"
  0  SECBOARD  char4     role=board  "The board, such as TQBR"
  1  SECCODE   char12    role=security  "The security's code, such as SBER"
  2  DEPTH     integer2  "How many prices on each side; all that are allowed, if left out"

message ORDERS  updates=merge  keys=ORDERNO  once  "The firm's orders of the day"
   0  ORDERNO              integer12                  "The order's number"
   1  ORDERTIME            time                       "When it was accepted"
   2  STATUS               TOrderStatus
   3  MKTLIMIT             TMktLimit
   4  BUYSELL              TBuySell
   5  SPLITFLAG            TSplitFlag
   6  IMMCANCEL            TImmCancel
   7  BROKERREF            char20                     "The sender's own text"
   8  USERID               char12                     "Who sent it"
   9  FIRMID               char12                     "The firm's code"
  10  ACCOUNT              char12                     "The trading account"
  11  SECBOARD             char4                      role=board  "The board, such as TQBR"
  12  SECCODE              char12                     role=security  "The security's code, such as SBER"
  13  PRICE                float17
  14  QUANTITY             integer16                  "In lots"
  15  HIDDEN               integer16                  "An iceberg's lots that the book does not show"
  16  BALANCE              integer16                  "Lots not yet traded"
  17  VALUE                fixed16.2                  "Its amount of money"
  18  SETTLEDATE           date                       "When it settles"
  19  LINKEDORDER          integer12                  "The order that this one replaced"
  20  ACCRUEDINT           fixed16.2                  "Coupon interest earned so far"
  21  ENTRYTYPE            TPriceEntryType
  22  YIELD                fixed9.2                   "What a bond yields at the price, in percent"
  23  PERIOD               TPeriod
  24  PRICE2               float17
  25  EXTREF               char12                     "The sender's own reference, which orders and trades repeat"
  26  SETTLECODE           char12                     "Says when and how it settles"
  27  ACTIVATIONTIME       time                       "When a delayed order starts to work"
  28  CLIENTCODE           char12                     "The broker's code for its client"
  29  MARKETMAKER          TYesNo
  30  UPDATETIME           time                       "When it last changed"
  31  UPDATE_MICROSECONDS  integer6                   "The fraction of UPDATETIME"
  32  MICROSECONDS         integer6                   "The fraction of the row's time"
  33  REPOFLAG             TRepoFlag
  34  REPOTERM             integer4
  35  REPOVALUE            fixed16.2
  36  REPOVALUEBALANCE     fixed16.2
  37  REPO2VALUEBALANCE    fixed16.2
  38  BANKACCID            char12                     "The account for money"
  39  STARTDISCOUNT        float17
  40  UPDUSERID            char12                     "Who last changed it"
  41  VALUEENTRYTYPE       TValueEntryType
  42  ACTIVATIONTYPE       TOrderActivationType
  43  CURRENCYID           char4                      "The currency that it settles in"
  44  SYSTEMREF            char12
  45  BANKID               char12
  46  STABORDER            TYesNo
  47  INTORDERNO           integer12
  48  ASP                  char12
  49  SETTLELIABILITYFLAG  TTradeSettleLiabilityFlag
  50  INITIALPRICE         float17
  51  ORDCANCELREASON      TOrderCancelReason
  52  LSECCODE             char12
  53  TRADINGSESSION       char1
  54  VISIBILITYFACTOR     fixed5.2
  55  REPO2VALUE           fixed16.2
  56  VISIBLEREPOVALUE     fixed16.2
  57  LIQUIDITYTYPE        TExtIntType
  58  PREMATCHEDBALANCE    integer16
  59  BENCHMARK            char12
  60  COMPLIANCEID         char1                      "How the order arose, for the regulator"
  61  TRADESESSIONDATE     date                       "The trading day that it counts in"
  62  ENTRYDATE            date
  63  MATCHEDVALUE         fixed16.2                  "The money traded so far"
  64  ZSPREAD              fixed9.2

message TRADES  updates=merge  keys=TRADENO,BUYSELL  once  "The firm's trades of the day, a row for each of its sides"
   0  TRADENO                integer12                  "The trade's number"
   1  ORDERNO                integer12                  "The order's number"
   2  TRADETIME              time                       "When it was made"
   3  BUYSELL                TBuySell
   4  BROKERREF              char20                     "The sender's own text"
   5  USERID                 char12                     "Who sent it"
   6  FIRMID                 char12                     "The firm's code"
   7  CPFIRMID               char12                     "The firm on the other side"
   8  ACCOUNT                char12                     "The trading account"
   9  SECBOARD               char4                      role=board  "The board, such as TQBR"
  10  SECCODE                char12                     role=security  "The security's code, such as SBER"
  11  PRICE                  float17
  12  QUANTITY               integer16                  "In lots"
  13  VALUE                  fixed16.2                  "Its amount of money"
  14  SETTLEDATE             date                       "When it settles"
  15  ACCRUEDINT             fixed16.2                  "Coupon interest earned so far"
  16  YIELD                  fixed9.2                   "What a bond yields at the price, in percent"
  17  PERIOD                 TPeriod
  18  PRICE2                 float17
  19  SETTLECODE             char12                     "Says when and how it settles"
  20  TRADETYPE              TTradeType
  21  EXTREF                 char12                     "The sender's own reference, which orders and trades repeat"
  22  COMMISSION             fixed16.2                  "All fees together"
  23  REPORATE               float17
  24  ACCRUED2               fixed16.2
  25  REPOVALUE              fixed16.2
  26  REPO2VALUEBALANCE      fixed16.2
  27  REPOTERM               integer4
  28  STARTDISCOUNT          float17
  29  LOWERDISCOUNT          float17
  30  UPPERDISCOUNT          float17
  31  BLOCKSECURITIES        TYesNo
  32  CLEARINGCENTERCOMM     fixed16.2                  "The fee for clearing"
  33  EXCHANGECOMM           fixed16.2                  "The fee for trading"
  34  TRADINGSYSTEMCOMM      fixed16.2                  "The fee for using the system"
  35  CLIENTCODE             char12                     "The broker's code for its client"
  36  MICROSECONDS           integer6                   "The fraction of the row's time"
  37  BANKACCID              char12                     "The account for money"
  38  BASEPRICE              float17
  39  PARENTTRADENO          integer12
  40  HIDDENQTYORDER         TYesNo
  41  CURRENCYID             char4                      "The currency that it settles in"
  42  SYSTEMREF              char12
  43  BANKID                 char12
  44  TRADEDATE              date                       "The calendar day that it was made on"
  45  LSECCODE               char12
  46  CLEARINGFIRMID         char12
  47  CLEARINGBANKACCID      char12
  48  MAKERFLAG              TMakerTaker
  49  CPORDERNO              integer12
  50  TRANINFO               char210
  51  SETTLELIABILITYFLAG    TTradeSettleLiabilityFlag
  52  STATUS                 TTradeStatus
  53  TRANTYPE               char4
  54  FACEAMOUNT             fixed16.2
  55  CLEARINGTRDACCID       char12
  56  TRADINGSESSION         char1
  57  FLOATINGRATE           TFloatingRate
  58  BENCHMARK              char12
  59  CANCELREASON           TOrderCancelReason
  60  DEPOSITINTENT          TDepositIntent
  61  ISOPENREPO             TIsOpenRepo
  62  OPENREPO2VALUE         fixed16.2
  63  OPENREPO2DATE          date
  64  OPENREPO3DATE          date
  65  OPENREPO3INCOME        fixed16.2
  66  OPENREPOEVERGREENTERM  integer4
  67  TRADESESSIONDATE       date                       "The trading day that it counts in"
  68  PERCENTPERIOD          integer4
  69  ZSPREAD                fixed9.2

message ALL_TRADES  updates=merge  keys=TRADENO  once  "Every trade in the market, without its parties"
   0  TRADENO            integer12      "The trade's number"
   1  TRADETIME          time           "When it was made"
   2  SECBOARD           char4          role=board  "The board, such as TQBR"
   3  SECCODE            char12         role=security  "The security's code, such as SBER"
   4  PRICE              float17
   5  QUANTITY           integer16      "In lots"
   6  VALUE              fixed16.2      "Its amount of money"
   7  ACCRUEDINT         fixed16.2      "Coupon interest earned so far"
   8  YIELD              fixed9.2       "What a bond yields at the price, in percent"
   9  PERIOD             TPeriod
  10  SETTLECODE         char12         "Says when and how it settles"
  11  BUYSELL            TBuySell
  12  REPORATE           float17
  13  REPOVALUE          fixed16.2
  14  REPO2VALUEBALANCE  fixed16.2
  15  REPOTERM           integer4
  16  MICROSECONDS       integer6       "The fraction of the row's time"
  17  SETTLEDATE         date           "When it settles"
  18  FACEAMOUNT         fixed16.2
  19  TRADINGSESSION     char1
  20  FLOATINGRATE       TFloatingRate
  21  BENCHMARK          char12
  22  ISOPENREPO         TIsOpenRepo
  23  TRADESESSIONDATE   date           "The trading day that it counts in"
  24  TRADEDATE          date           "The calendar day that it was made on"
  25  ZSPREAD            fixed9.2

message BCMESSAGES  updates=merge  "Announcements to all users"
  0  URGENCY   TUrgency
  1  FROMUSER  char12    "Who sent it"
  2  MSGTIME   char8
  3  MSGTEXT   char256

message TESYSTIME  updates=replace  "The trading system's clock, in one row"
  0  TIME              time      "In Moscow"
  1  DATE              date
  2  TOMORROWDATE      date
  3  MICROSECONDS      integer6  "The fraction of the row's time"
  4  TRADESESSIONDATE  date      "The trading day that it counts in"
