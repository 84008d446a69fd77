# Model-transcribed from the second printing of template 6 in KASE's specification.
# It is an example: for live data, generate from the templates that KASE gives you.

protocol kase_fast  revision 1  encoding fast  format=1  "KASE market data: the template printed in its specification"

use asts

message X  msgid=6  class=IncrementalRefresh  from=server
       35  MessageType         string      constant=X
     1128  ApplVerID           string      copy
       49  SenderCompID        string      copy
       34  MsgSeqNum           uInt32      increment
       52  SendingTime         uInt64      copy
      347  MessageEncoding     byteVector  optional  default
        -  GroupMDEntries      sequence    class=MDEntry
  >   268  NoMDEntries         length
  >   279  MDUpdateAction      uInt32      optional  copy
  >   269  MDEntryType         string      optional  copy
  >   278  MDEntryID           byteVector  optional  copy
  >    55  Symbol              byteVector  optional  copy
  >    83  RptSeq              int32       optional  copy
  >   270  MDEntryPx           decimal     optional  copy
  >   271  MDEntrySize         decimal     optional  copy
  >   272  MDEntryDate         uInt32      optional  copy
  >   273  MDEntryTime         uInt32      optional  copy
  >   336  TradingSessionID    byteVector  optional  copy
  >   276  QuoteCondition      byteVector  optional  copy
  >   277  TradeCondition      byteVector  optional  copy
  >   286  OpenCloseSettlFlag  byteVector  optional  copy
  >   451  NetChgPrevDay       decimal     optional  copy
  >  5384  AccruedInterestAmt  decimal     optional  copy
  >  5510  ChgFromWAPrice      decimal     optional  copy
  >  6139  TotalNumOfTrades    int32       optional  copy
  >  6143  TradeValue          decimal     optional  copy
  >   236  Yield               decimal     optional  copy
  >  9168  OfferNbOr           int32       optional  copy
  >  9169  BidNbOr             int32       optional  copy
  > 10504  OrderSide           string      optional  copy
  > 10505  OrderStatus         string      optional  copy
  > 10509  MinCurrPx           decimal     optional  copy
  > 10510  MinCurrPxChgTime    uInt32      optional  copy
