envelope simba  little-endian  format=1  "Moscow Exchange's SIMBA SPECTRA"

packet
   0  MsgSeqNum                 uint4  role=sequence
   4  MsgSize                   uint2  role=size  counts=all
   6  MsgFlags                  uint2  "8 marks an incremental packet"
   8  SendingTime               uint8  time=ns
  16  TransactTime              uint8  time=ns  if MsgFlags has 8  "When the exchange made the change"
  24  ExchangeTradingSessionID  uint4  if MsgFlags has 8
