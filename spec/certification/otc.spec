# Model-transcribed from Moscow Exchange's certification procedure of 15 November 2019. No
# specification is public: names are looked up in the user's file, and docs/quote-services.md says
# what is assumed. The procedure does not number these checks.

suite otc  protocol=own_fix  format=1  source="appendix 4"  "FX OTC"

test 1  "Place an order, with no badly formed request"
  1  client  NewOrderSingle   check=well-formed
  2  system  ExecutionReport  if OrdStatus != A

test 2  "Place an order from a client's account, with the client's code"
  1  client  NewOrderSingle   check=client-code  needs=Parties  if ClOrdID present
  2  system  ExecutionReport  if OrdStatus != A

test 3  "Ask for what was missed, after the session is restored"
  1  client  ResendRequest  check=missed,resent

test 4  "Change the language"
  1  client  Logon  check=language  needs=LanguageID
  2  system  Logon  check=no-error
