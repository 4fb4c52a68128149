"""What is read from hazard curves and from the ruptures behind them."""
