"""The Results page: one outlet's flows, and all that lies behind them."""
