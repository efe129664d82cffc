"""Stack the members' forecasts into one: score, weigh and calibrate them on held-out units."""
