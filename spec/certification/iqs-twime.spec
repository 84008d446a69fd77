# Model-transcribed from Moscow Exchange's certification procedure of 15 November 2019. No
# specification is public: names are looked up in the user's file, and docs/quote-services.md says
# what is assumed. It prints no quote message's name, so those steps name a role.

suite iqs-twime  protocol=own_twime  format=1  source="appendix 5"  "IQS TWIME"

test 1-1  "Open a session"
  1  client  Establish
  2  system  EstablishmentAck
  3  client  Sequence  if NextSeqNo absent

test 1-2  "Leave, and be back after a minute"
  1  client  Establish
  2  system  EstablishmentAck
  3  client  Terminate  if TerminationCode = 0
  4  system  Terminate
  5  client  Establish  after=60
  6  system  EstablishmentAck

test 2-1  "Quote to buy a future for the day"
  1  client  QUOTE  instrument=future  check=buys,for-the-day  if Size = 5 and Account = ACCOUNT
  2  system  ANSWER

test 2-2  "Cancel that quote by SecondaryQuoteID"
  1  client  QUOTE   instrument=future  check=buys,for-the-day  if Size = 5 and Account = ACCOUNT
  2  system  ANSWER  needs=SecondaryQuoteID
  3  client  CANCEL  check=by-SecondaryQuoteID  needs=SecondaryQuoteID
  4  system  ANSWER

test 2-3  "Quote to buy an option for the day"
  1  client  QUOTE  instrument=option  check=buys,for-the-day  if Size = 1 and Account = ACCOUNT
  2  system  ANSWER

test 2-4  "Change a quote's price by SecondaryQuoteID"
  1  client  QUOTE    instrument=option  check=buys,for-the-day  if Size = 10 and Account = ACCOUNT
  2  system  ANSWER   needs=SecondaryQuoteID
  3  client  REPLACE  check=by-SecondaryQuoteID,new-price  needs=SecondaryQuoteID
  4  system  ANSWER   check=repriced

test 2-5  "Cancel all quotes"
  1  client  CANCEL  if Side = 89 and Account = ACCOUNT
  2  system  ANSWER  check=all-gone

# From N-5, five messages stop one short of the last, and six reach it.
test 2-6  "Ask for the last messages again"
  1  client  RetransmitRequest  if FromSeqNo = LAST-5 and Count in (5, 6)
  2  system  Retransmission

test 3-1  "Open a session with Recovery"
  1  client  Establish         on=recovery
  2  system  EstablishmentAck  on=recovery
  3  client  Sequence          on=recovery  if NextSeqNo absent

test 3-2  "Ask Recovery for the day's messages"
  1  client  RetransmitRequest  on=recovery  if FromSeqNo = 1 and Count at-most LAST and Count != 0
  2  system  Retransmission     on=recovery
