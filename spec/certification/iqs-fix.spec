# Model-transcribed from Moscow Exchange's certification procedure of 15 November 2019. No
# specification is public: names are looked up in the user's file, and docs/quote-services.md says
# what is assumed. It prints no quote message's name, so those steps name a role.

suite iqs-fix  protocol=own_fix  format=1  source="appendix 5"  "IQS FIX"

test 1-1  "Open a session"
  1  client  Logon
  2  system  Logon
  3  client  Heartbeat

test 1-2  "Log out, and log on again"
  1  client  Logon
  2  system  Logon
  3  client  Logout
  4  system  Logout
  5  client  Logon
  6  system  Logon

test 2-1  "Quote to buy an option"
  1  client  QUOTE   instrument=option  check=buys  if Size = 6 and Account = ACCOUNT
  2  system  ANSWER  check=rests

test 2-2  "Cancel that quote by QuoteID"
  1  client  QUOTE   instrument=option  check=buys  if Size = 6 and Account = ACCOUNT
  2  system  ANSWER  check=rests
  3  client  CANCEL  check=by-QuoteID  needs=QuoteID
  4  system  ANSWER  check=withdrawn

test 2-3  "Change a quote's price by QuoteID"
  1  client  QUOTE    instrument=option  check=buys,for-the-day  if Size = 10 and Account = ACCOUNT
  2  system  ANSWER   check=rests
  3  client  REPLACE  check=by-QuoteID,new-price  needs=QuoteID
  4  system  ANSWER   check=rests,repriced

test 2-4  "Cancel all quotes"
  1  client  CANCEL  if QuoteCancelType = 1 and Side = Y and Account = ACCOUNT
  2  system  ANSWER  check=withdrawn,all-gone
