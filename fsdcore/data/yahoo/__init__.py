"""Daily adjusted prices from Yahoo Finance, through yfinance."""
