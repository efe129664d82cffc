"""Speed, accuracy and coverage studies. Each module's `measure()` yields its rows."""
