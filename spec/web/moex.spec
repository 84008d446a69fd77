# Moscow Exchange's web APIs: appendix 7 of the certification procedure, and the connection guide 1.3.
# A row is NAME METHOD PATH. `test` is the procedure's number, and the description is its title.

# A client is given these two addresses whole, since they have moved before. The simulator serves these paths.
api sign-in  format=1  "Signing in"
  passport  GET   /authenticate                                   test=1-1  "Get the passport token"
  token     POST  /auth/realms/SSO/protocol/openid-connect/token  test=1-2  "Get the access token"

# The scan has /regs. It reads q as g elsewhere too, and the call lists requests.
api clearing  format=1  "The clearing terminal"
  markets           GET   /markets                  test=2-1  "List the markets"
  assets            GET   /markets/{Market}/assets  test=2-2  "List a market's assets"
  settlement_codes  GET   /scodes                   test=2-3  query=Market  "List a market's settlement codes"
  transfer_assets   POST  /asset-transfers          test=2-4  "Transfer collateral"
  transfer_profile  POST  /profile-transfers        test=2-5  "Transfer a profile"
  requests          GET   /reqs                     test=2-6  "List the requests made through the terminal"
  brokers           GET   /brokers                  test=2-7  optional  "List the brokerage firms"
  clients           GET   /clr-clients              test=2-8  optional  "List the client sections"

# No path is public, so / stands for the API's address itself.
# `type` is TradeRequestType. `role` is RequestedPartyRole, or with a type PartyRole.
api spfi  format=1  "SPFI"
  participants      POST  /  test=2-1  message=PtyDetlListReq  role=1          "List the participants"
  settlement_codes  POST  /  test=2-2  message=PtyDetlListReq  role=24         "List one's own settlement codes"
  cleared_trades    POST  /  test=2-3  message=TrdCaptRptReq   type=1          "List the trades accepted for clearing"
  offered_trades    POST  /  test=2-4  message=TrdCaptRptReq   type=2  role=1  "List one's own trades that await the other side"
  incoming_trades   POST  /  test=2-5  message=TrdCaptRptReq   type=2  role=17 "List the trades that await one's confirmation"
