"""The market data feeds of KASE and Moscow Exchange."""
