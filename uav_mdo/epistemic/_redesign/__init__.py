"""Safety margins that count on a future test and a possible redesign."""
