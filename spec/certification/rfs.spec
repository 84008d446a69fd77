# Model-transcribed from Moscow Exchange's certification procedure of 15 November 2019. No
# specification is public: names are looked up in the user's file, and docs/quote-services.md says
# what is assumed. The procedure does not number these checks.

suite rfs  protocol=own_fix  format=1  source="appendix 4"  "FX RFS"

test 1  "Change the language"
  1  client  Logon  check=language  needs=LanguageID
  2  system  Logon  check=no-error

test 2  "Ask for the list of instruments"
  1  client  SecurityListRequest
  2  system  ANSWER

test 3  "Subscribe to auctions, and unsubscribe"
  1  client  RFQRequest  check=unrefused  if SubscriptionRequestType = 1
  2  client  RFQRequest  check=unsubscribes,unrefused  if SubscriptionRequestType = 2

test 4  "Start an auction"
  1  client  QuoteRequest  check=unrefused

test 5  "Cancel your auction"
  1  client  QuoteRequest   check=unrefused
  2  client  QuoteResponse  check=ends-auction,unrefused

test 6  "Decline an auction"
  1  client  QuoteRequestReject  check=in-auction,unrefused  needs=QuoteReqID

test 7  "Quote into an auction"
  1  client  Quote  check=in-auction,priced,unrefused  needs=QuoteReqID

test 8  "Withdraw your quote"
  1  client  Quote        check=priced,unrefused
  2  client  QuoteCancel  check=withdraws,unrefused,left-withdrawn

test 9  "Accept a quote"
  1  client  QuoteResponse  check=takes-quote,unrefused  needs=QuoteID
