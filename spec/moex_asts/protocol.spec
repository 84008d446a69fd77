protocol moex_asts  revision 56  encoding asts  format=1  "Moscow Exchange's ASTS Bridge to the equity and bond market: what trading needs"

# Members are named as `specwire import` names them, so a program also runs on a package of your own.

enum TBuySell char1
  B  B  "Buy"
  S  S  "Sell"

enum TDepAccType char1
  C  C
  H  H
  K  K
  O  O
  P  P
  Q  Q
  R  R
  T  T
  V  V
  Z  Z

enum TDepositIntent char1
  I  I
  D  D
  R  R
  O  O
  C  C
  S  S

enum TDPValIndicator char1
  " "  BLANK
    S  S
    M  M
    Y  Y

enum TExtIntType char1
    E  E      "An outside provider's quote"
    I  I      "Trades within the exchange alone"
  " "  BLANK

enum TFloatingRate char1
  " "  BLANK
    Y  Y
    N  N

enum TImmCancel char1
  " "  BLANK  "What does not trade rests in the book"
    N  N      "Fill or kill"
    W  W      "Immediate or cancel"
    B  B      "Refused if it would trade at once"

enum TIsOpenRepo char1
    Y  Y
  " "  BLANK

enum TLanguage char1
  R  R  "Russian"
  E  E  "English"
  U  U  "Ukrainian"

enum TMakerTaker char1
  " "  BLANK
    T  T      "Took a resting order"
    M  M      "Was resting"

enum TMktLimit char1
  M  M  "Market"
  L  L  "Limit"
  C  C  "For the closing period"
  W  W  "At the weighted average price"

enum TMMOrder char1
  " "  BLANK
    M  M      "A market maker's"
    S  S      "To stabilise the price"

enum TOrderActivationType char1
  " "  BLANK  "Works at once"
    T  T      "Waits for ACTIVATIONTIME"
    C  C      "Waits for the closing auction"

enum TOrderCancelReason char2
  " "  BLANK
   00  00
   01  01     "Beyond the price limits"
   02  02
   03  03
   04  04
   05  05     "By the operator"
   06  06
   07  07
   08  08
   09  09
   10  10
   11  11
   12  12
   13  13
   14  14
   15  15
   16  16
   17  17
   18  18
   19  19
   20  20
   21  21
   22  22
   23  23     "It would have traded with the same owner"
   24  24
   25  25
   26  26
   27  27
   28  28
   29  29
   30  30
   31  31
   32  32
   33  33
   34  34
   35  35
   36  36
   37  37
   38  38
   39  39
   40  40
   41  41
   42  42
   43  43
   44  44     "A book-or-cancel order would have traded"
   45  45     "A fill-or-kill order could not be filled"
   46  46     "The rest of an immediate-or-cancel order"

enum TOrderStatus char1
  O  O  "Resting"
  M  M  "Filled"
  W  W  "Cancelled by its owner"
  F  F  "Refused by the other party"
  R  R  "Refused by the system"
  C  C  "Cancelled by the system"
  T  T  "Waits for its time"
  D  D  "Cancelled on disconnect"
  E  E  "Waits for its event"
  S  S  "The system failed on it"
  Q  Q  "Never started, for lack of collateral"
  X  X  "Never started, for lack of collateral"
  L  L  "Waits for a liquidity provider"

enum TPeriod char1
    O  O      "Opening"
    S  S      "The opening auction"
    N  N      "Continuous trading"
    C  C      "Closing"
    F  F      "The last of closing"
    L  L      "The closing auction"
    D  D      "A dark pool auction"
    I  I      "A discrete auction"
    E  E      "At the closing auction's price"
  " "  BLANK
    K  K      "A money market auction"

enum TPriceEntryType char1
  P  P  "PRICE is a price"
  Y  Y  "PRICE is a yield"
  W  W  "PRICE refers to the weighted average"

enum TQInvestor char1
  Y  Y  "Qualified investors"
  N  N  "Anyone"
  U  U  "Qualified companies"

enum TQuoteBasis char1
  A  A  "As the face value"
  R  R  "Money for one security"
  F  F  "Percent of the face value"

enum TRepoFlag char1
  " "  BLANK
    R  R

enum TSecStatus char1
  A  A  "Open"
  S  S  "Stopped"
  N  N  "Settles, but does not trade"

enum TSplitFlag char1
  S  S  "May trade at several prices"
  O  O  "At a single price"

enum TStatus char1
  A  A  "Open"
  S  S  "Stopped"

enum TTradeSettleLiabilityFlag char1
  N  N
  Y  Y

enum TTradeStatus char1
  M  M  "Confirmed"
  U  U
  C  C  "Cancelled by the system"
  P  P
  W  W
  X  X
  L  L
  H  H
  F  F

enum TTradeType char1
  T  T  "From the order book"
  N  N  "Negotiated"
  P  P
  S  S
  W  W
  F  F
  R  R
  G  G
  H  H
  h  h
  I  I
  J  J
  j  j
  L  L
  M  M
  m  m
  Q  Q

enum TTradingStatus char1
  N  N  "Not trading"
  O  O  "Opening"
  C  C  "Closed"
  F  F  "Closing"
  B  B  "Paused"
  T  T  "Trading"
  L  L  "In the closing auction"
  D  D  "In a dark pool auction"
  I  I  "In a discrete auction"
  E  E  "Trading at the closing auction's price"
  S  S  "In the opening auction"
  A  A  "An auction takes orders"
  a  a  "An auction is matching"
  b  b  "An auction's orders are locked"
  p  p  "An auction has matched"

enum TTrdAccStatus char1
  A  A  "Open"
  S  S  "Stopped"
  N  N  "May not trade"
  X  X  "Closing down"

enum TUrgency char1
  " "  BLANK
    U  U      "Urgent"

enum TValueEntryType char1
  Q  Q  "Sized in lots"
  V  V  "Sized in money"

enum TWBuySell char1
  " "  BLANK  "Both sides"
    B  B      "Buy"
    S  S      "Sell"

enum TYesNo char1
  N  N  "No"
  Y  Y  "Yes"
