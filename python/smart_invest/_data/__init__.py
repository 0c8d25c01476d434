"""Arrays from outside the model: users' files, synthetic years, and sampled forecasts."""
